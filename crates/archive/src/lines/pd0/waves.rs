//! The lines of a Waves burst.

use sbdshore_decode::pd0::{WaveAttitude, WaveFirstLeader, WaveLastLeader, WavePing};

use super::columns::{Clock, Counted, Each, OrDash, Plain, Scaled, Velocity};
use crate::columns::{Hex, Int};
use crate::line::{Column, Fields, LINE_END, Line, Misread};

/// Like `whole!`, for a type that is a line by itself.
macro_rules! tagged {
    ($tag:literal, $name:ident of $type:ty { $($columns:tt)* }) => {
        whole!($name of $type { $($columns)* });

        impl Line for $type {
            fn has_tag(tag: &str) -> bool {
                tag == $tag
            }

            fn write(&self, out: &mut String) {
                out.push_str($tag);
                $name::write(self, out);
                out.push_str(LINE_END);
            }

            fn read(fields: &mut Fields<'_>) -> Result<Self, Misread> {
                $name.read($tag, fields)
            }
        }
    };
}

tagged!("PF", FirstLeader of WaveFirstLeader {
    burst_number = Int(6),
    start = Clock,
    samples_per_burst = Int(1),
    sample_interval_cs = Scaled(1, 2),
    burst_interval_s = Int(1),
    temperature_cdegc = Scaled(1, 2),
    profile_cells = Int(1),
    cell_length_cm = Scaled(1, 2),
    first_cell_cm = Scaled(1, 2),
    firmware_version = Int(1),
    firmware_revision = Int(1),
    configuration = Hex(4, 4),
    selected_data = Hex(4, 4),
    cpu_serial_hex = Plain,
    cells_out = Int(1),
    dws_cells = Counted(Int(1)),
    vel_cells = Counted(Int(1)),
});

tagged!("PW", Ping of WavePing {
    ping = Int(4),
    since_start_cs = Scaled(7, 2),
    pressure_dapa = Scaled(8, 3),
    surface_mm = Each(Int(6)),
    attitude = OrDash(Attitude),
    velocity_mm_s = Counted(Each(Velocity)),
});

tagged!("PA", Attitude of WaveAttitude {
    heading_cdeg = Scaled(6, 2),
    pitch_cdeg = Scaled(6, 2),
    roll_cdeg = Scaled(6, 2),
});

tagged!("PL", LastLeader of WaveLastLeader {
    depth_dm = Scaled(6, 1),
    sound_speed_m_s = Int(4),
    temperature_cdegc = Scaled(5, 2),
    heading_cdeg = Scaled(6, 2),
    heading_std_cdeg = Scaled(5, 2),
    pitch_cdeg = Scaled(6, 2),
    pitch_std_cdeg = Scaled(5, 2),
    roll_cdeg = Scaled(6, 2),
    roll_std_cdeg = Scaled(5, 2),
});
