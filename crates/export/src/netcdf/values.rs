//! A variable's values, gathered one by one in the form that the file has.

use std::io::{self, Write};

use netcdf3::{DataSet, DataType};
use sbdshore_observations::scratch::Spool;

type AddAttribute<T> = fn(&mut DataSet, &str, &str, Vec<T>) -> Result<(), netcdf3::InvalidDataSet>;

/// A type of value that the format has.
pub(super) trait Stored: Copy + 'static {
    const TYPE: DataType;
    const FILL: Self;
    const ADD_ATTRIBUTE: AddAttribute<Self>;

    fn bytes(self) -> impl AsRef<[u8]>;
}

macro_rules! stored {
    ($type:ty, $variant:ident, $fill:ident, $add_attribute:ident) => {
        impl Stored for $type {
            const TYPE: DataType = DataType::$variant;
            const FILL: Self = netcdf3::$fill;
            const ADD_ATTRIBUTE: AddAttribute<Self> = DataSet::$add_attribute;

            fn bytes(self) -> impl AsRef<[u8]> {
                self.to_be_bytes()
            }
        }
    };
}

stored!(f64, F64, NC_FILL_F64, add_var_attr_f64);
stored!(f32, F32, NC_FILL_F32, add_var_attr_f32);
stored!(i32, I32, NC_FILL_I32, add_var_attr_i32);
stored!(i8, I8, NC_FILL_I8, add_var_attr_i8);
stored!(u8, U8, NC_FILL_U8, add_var_attr_u8);

#[derive(Default)]
pub(super) struct Values<T> {
    /// How many are missing before the first that is not. A variable with none takes no room.
    leading_gaps: u64,
    rest: Spool,
    kind: std::marker::PhantomData<T>,
}

impl<T: Stored + Default> Values<T> {
    pub(super) fn of(values: impl IntoIterator<Item = T>) -> io::Result<Self> {
        let mut all = Self::default();
        all.extend(values)?;
        Ok(all)
    }
}

impl<T: Stored> Values<T> {
    #[inline]
    pub(super) fn push(&mut self, value: impl Into<Option<T>>) -> io::Result<()> {
        match value.into() {
            None if self.rest.is_empty() => {
                self.leading_gaps += 1;
                Ok(())
            }
            value => self.rest.append(value.unwrap_or(T::FILL).bytes().as_ref()),
        }
    }

    pub(super) fn extend(
        &mut self,
        values: impl IntoIterator<Item = impl Into<Option<T>>>,
    ) -> io::Result<()> {
        values.into_iter().try_for_each(|value| self.push(value))
    }

    pub(super) fn are_all_missing(&self) -> bool {
        self.rest.is_empty()
    }

    /// With the missing ones.
    pub(super) fn count(&self) -> u64 {
        self.leading_gaps + self.rest.len() / size_of::<T>() as u64
    }

    /// Fill values pad it to a multiple of four bytes.
    pub(super) fn write_to(self, out: &mut dyn Write) -> io::Result<()> {
        let count = self.count();
        let padding = count.next_multiple_of(4_u64.div_ceil(size_of::<T>() as u64)) - count;
        write_fills::<T>(self.leading_gaps, out)?;
        self.rest.write_to(out)?;
        write_fills::<T>(padding, out)
    }
}

fn write_fills<T: Stored>(count: u64, out: &mut dyn Write) -> io::Result<()> {
    const AT_A_TIME: u64 = 4096;
    let fills = T::FILL.bytes().as_ref().repeat(count.min(AT_A_TIME) as usize);
    (0..count / AT_A_TIME).try_for_each(|_| out.write_all(&fills))?;
    out.write_all(&fills[..(count % AT_A_TIME) as usize * size_of::<T>()])
}
