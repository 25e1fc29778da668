//! Cached statements, and the forms that values take in columns.

use chrono::{DateTime, Utc};
use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{OptionalExtension, Params, Row, ToSql};
use sbdshore_gateway::Route;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Durability, Store};
use crate::error::Result;

impl Store {
    pub(super) fn execute(&self, sql: &str, params: impl Params) -> Result<usize> {
        self.choose(Durability::AtCommit)?;
        Ok(self.connection.prepare_cached(sql)?.execute(params)?)
    }

    /// Returns the new row's ID.
    pub(super) fn insert(&self, sql: &str, params: impl Params) -> Result<i64> {
        self.choose(Durability::AtCommit)?;
        Ok(self.connection.prepare_cached(sql)?.insert(params)?)
    }

    pub(super) fn one<T: FromSql>(&self, sql: &str, params: impl Params) -> Result<T> {
        Ok(self.connection.prepare_cached(sql)?.query_row(params, |row| row.get(0))?)
    }

    pub(super) fn optional<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        Ok(self.connection.prepare_cached(sql)?.query_row(params, read).optional()?)
    }

    pub(super) fn all<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self
            .connection
            .prepare_cached(sql)?
            .query_map(params, read)?
            .collect::<rusqlite::Result<_>>()?)
    }

    /// Visits rows one at a time, for results that need not fit in memory.
    pub(super) fn each(
        &self,
        sql: &str,
        params: impl Params,
        mut visit: impl FnMut(&Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.connection.prepare_cached(sql)?;
        let mut rows = statement.query(params)?;
        while let Some(row) = rows.next()? {
            visit(row)?;
        }
        Ok(())
    }
}

/// A time as Unix seconds.
#[derive(Debug, Clone, Copy)]
pub(super) struct Seconds(pub(super) DateTime<Utc>);

impl ToSql for Seconds {
    fn to_sql(&self, out: rusqlite::types::Assign<'_>) -> rusqlite::Result<()> {
        self.0.timestamp().to_sql(out)
    }
}

impl FromSql for Seconds {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        let seconds = value.as_i64()?;
        DateTime::from_timestamp(seconds, 0).map(Self).ok_or(FromSqlError::OutOfRange(seconds))
    }
}

pub(super) fn time(row: &Row<'_>, column: usize) -> rusqlite::Result<DateTime<Utc>> {
    row.get(column).map(|Seconds(time)| time)
}

pub(super) fn optional_time(
    row: &Row<'_>,
    column: usize,
) -> rusqlite::Result<Option<DateTime<Utc>>> {
    let seconds: Option<Seconds> = row.get(column)?;
    Ok(seconds.map(|Seconds(time)| time))
}

pub(super) fn imei(row: &Row<'_>, column: usize) -> rusqlite::Result<sbdshore_gateway::Imei> {
    let number: i64 = row.get(column)?;
    number.try_into().map_err(|_| rusqlite::Error::IntegralValueOutOfRange(column, number))
}

pub(super) fn route(row: &Row<'_>, column: usize) -> rusqlite::Result<Option<Route>> {
    let name: Option<String> = row.get(column)?;
    Ok(name.as_deref().and_then(Route::named))
}

/// A count or an offset, which SQLite holds as a signed number.
pub(super) fn size(row: &Row<'_>, column: usize) -> rusqlite::Result<u64> {
    row.get(column).map(i64::cast_unsigned)
}

/// A value as JSON text.
pub(super) struct Json<T>(pub(super) T);

impl<T: Serialize> ToSql for Json<T> {
    fn to_sql(&self, out: rusqlite::types::Assign<'_>) -> rusqlite::Result<()> {
        serde_json::to_string(&self.0)
            .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))?
            .to_sql(out)
    }
}

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        serde_json::from_str(value.as_str()?).map(Self).map_err(FromSqlError::other)
    }
}

/// Defines the ID of a table's rows, or lets a column hold an ID that is defined elsewhere.
macro_rules! row_id {
    ($name:ident) => {
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(crate) i64);

        row_id!(in_column $name);
    };
    (in_column $name:ident) => {
        impl rusqlite::ToSql for $name {
            fn to_sql(&self, out: rusqlite::types::Assign<'_>) -> rusqlite::Result<()> {
                rusqlite::ToSql::to_sql(&self.0, out)
            }
        }

        impl rusqlite::types::FromSql for $name {
            fn column_result(
                value: rusqlite::types::ValueRef<'_>,
            ) -> rusqlite::types::FromSqlResult<Self> {
                value.as_i64().map(Self)
            }
        }
    };
}

/// Defines an enum that a column holds as a word.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum $name {
            $($(#[$variant_meta])* $variant,)*
        }

        impl rusqlite::ToSql for $name {
            fn to_sql(&self, out: rusqlite::types::Assign<'_>) -> rusqlite::Result<()> {
                rusqlite::ToSql::to_sql(match self { $(Self::$variant => $word,)* }, out)
            }
        }

        impl rusqlite::types::FromSql for $name {
            fn column_result(value: rusqlite::types::ValueRef<'_>) -> rusqlite::types::FromSqlResult<Self> {
                match value.as_str()? {
                    $($word => Ok(Self::$variant),)*
                    _ => Err(rusqlite::types::FromSqlError::InvalidType),
                }
            }
        }
    };
}

pub(super) use {row_id, words};
