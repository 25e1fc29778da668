use std::ops::Range;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;

use crate::{Estimate, Flag, Place, Session, TimeAndPlace};

/// A value as a fixed number of bytes. They never outlive the program, so their form is free.
pub trait Packed: Sized {
    const BYTES: usize;

    fn pack(&self, bytes: &mut Vec<u8>);

    /// Takes what `pack` wrote from the start of `bytes`.
    fn unpack(bytes: &mut &[u8]) -> Self;
}

/// Defines a struct that is [`Packed`] field by field, or with `impl`, makes an existing one so.
#[macro_export]
macro_rules! packed {
    ($(#[$meta:meta])* $vis:vis struct $name:ident {
        $($(#[$field_meta:meta])* $field_vis:vis $field:ident: $type:ty,)*
    }) => {
        $(#[$meta])*
        $vis struct $name {
            $($(#[$field_meta])* $field_vis $field: $type,)*
        }

        $crate::packed!(impl $name { $($field: $type),* });
    };
    (impl $name:ident { $($field:ident: $type:ty),* } $(without $left_out:ident)?) => {
        impl $crate::scratch::Packed for $name {
            const BYTES: usize = 0 $(+ <$type as $crate::scratch::Packed>::BYTES)*;

            fn pack(&self, bytes: &mut Vec<u8>) {
                $($crate::scratch::Packed::pack(&self.$field, bytes);)*
            }

            fn unpack(bytes: &mut &[u8]) -> Self {
                Self { $($field: $crate::scratch::Packed::unpack(bytes),)* $($left_out: None)? }
            }
        }
    };
}

macro_rules! packed_numbers {
    ($($type:ty),*) => {
        $(impl Packed for $type {
            const BYTES: usize = size_of::<Self>();

            #[inline]
            fn pack(&self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_ne_bytes());
            }

            #[inline]
            fn unpack(bytes: &mut &[u8]) -> Self {
                let Some((own, rest)) = bytes.split_first_chunk() else { return Self::default() };
                *bytes = rest;
                Self::from_ne_bytes(*own)
            }
        })*
    };
}

packed_numbers!(u8, u16, u32, u64, usize, i32, i64, f64);

type Span = Range<u64>;

packed!(impl Span { start: u64, end: u64 });
packed!(impl Place { latitude_deg: f64, longitude_deg: f64 });
packed!(impl Position { time: DateTime<Utc>, latitude_deg: f64, longitude_deg: f64 });
packed!(impl TimeAndPlace { time: Option<DateTime<Utc>>, place: Option<Place> });
packed!(impl Estimate { place: Place, cep_radius_km: Option<u32> });
packed!(impl Session {
    dive: Option<i32>,
    time: Option<DateTime<Utc>>,
    imei: Option<u64>,
    momsn: Option<u16>,
    status: Option<u8>,
    is_sound: bool,
    bytes: usize,
    estimate: Option<Estimate>
} without payload);

impl Packed for bool {
    const BYTES: usize = 1;

    #[inline]
    fn pack(&self, bytes: &mut Vec<u8>) {
        bytes.push((*self).into());
    }

    #[inline]
    fn unpack(bytes: &mut &[u8]) -> Self {
        u8::unpack(bytes) != 0
    }
}

impl Packed for Flag {
    const BYTES: usize = 1;

    fn pack(&self, bytes: &mut Vec<u8>) {
        bytes.push(self.code());
    }

    fn unpack(bytes: &mut &[u8]) -> Self {
        let code = u8::unpack(bytes);
        Self::ALL.into_iter().find(|flag| flag.code() == code).unwrap_or(Self::Missing)
    }
}

impl Packed for DateTime<Utc> {
    const BYTES: usize = i64::BYTES + u32::BYTES;

    fn pack(&self, bytes: &mut Vec<u8>) {
        self.timestamp().pack(bytes);
        self.timestamp_subsec_nanos().pack(bytes);
    }

    fn unpack(bytes: &mut &[u8]) -> Self {
        Self::from_timestamp(i64::unpack(bytes), u32::unpack(bytes)).unwrap_or_default()
    }
}

impl<T: Packed> Packed for Option<T> {
    const BYTES: usize = bool::BYTES + T::BYTES;

    fn pack(&self, bytes: &mut Vec<u8>) {
        self.is_some().pack(bytes);
        match self {
            Some(value) => value.pack(bytes),
            None => bytes.resize(bytes.len() + T::BYTES, 0),
        }
    }

    fn unpack(bytes: &mut &[u8]) -> Self {
        if bool::unpack(bytes) {
            return Some(T::unpack(bytes));
        }
        *bytes = bytes.get(T::BYTES..).unwrap_or_default();
        None
    }
}

impl<T: Packed, const N: usize> Packed for [T; N] {
    const BYTES: usize = N * T::BYTES;

    fn pack(&self, bytes: &mut Vec<u8>) {
        self.iter().for_each(|item| item.pack(bytes));
    }

    fn unpack(bytes: &mut &[u8]) -> Self {
        std::array::from_fn(|_| T::unpack(bytes))
    }
}

impl<A: Packed, B: Packed> Packed for (A, B) {
    const BYTES: usize = A::BYTES + B::BYTES;

    fn pack(&self, bytes: &mut Vec<u8>) {
        self.0.pack(bytes);
        self.1.pack(bytes);
    }

    fn unpack(bytes: &mut &[u8]) -> Self {
        (A::unpack(bytes), B::unpack(bytes))
    }
}
