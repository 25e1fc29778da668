use std::fmt;

use crate::Text;
use crate::lines::*;

records! {
    /// One line of an archive, with the rows that belong to it.
    ///
    /// It displays as those lines, each ended by CR LF, and serialises with a `kind`.
    Record {
        /// `#`
        Note(Note),
        /// `MOD`
        Modification(Modification),
        /// `MD`
        Mission(Mission),
        /// `VN`
        Vehicle(Vehicle),
        /// `VO`
        OpticalSensor(OpticalSensor),
        /// `VA`
        Argos(Argos),
        /// `CP12`
        PressureCalibration(Calibration<'P'>),
        /// `CT22`
        TemperatureCalibration(Calibration<'T'>),
        /// `CS32`
        SalinityCalibration(Calibration<'S'>),
        /// `CO44`
        OpticalCalibration(OpticalCalibration),
        /// `CD58`
        BackscatterCalibration(BackscatterCalibration),
        /// `!dive`
        Reception(Reception),
        /// `SBD`
        Session(Session),
        /// `RAW`
        Raw(Raw),
        /// `G`
        Fix(Fix),
        /// `D` and `p`
        Profile(Profile),
        /// `EC01`
        Communications(Communications),
        /// `EF01`
        Flight(Flight),
        /// `EN01`
        Navigation(Navigation),
        /// `EP01`
        Pump(Pump),
        /// `B1`
        DopplerSettings(DopplerSettings),
        /// `AT` and `a`
        Doppler(Series<'A'>),
        /// `ET` and `e`
        EngineeringSeries(Series<'E'>),
        /// `W` and `w`
        Waypoints(Waypoints),
        /// `R` and `r`
        Route(Route),
        /// `X` and `x`
        Parameters(Parameters),
        /// `S`
        CommandEcho(CommandEcho),
    }
    /// A line that only a SOLO float gives.
    Solo2(solo2::Solo2Record),
    /// A line of an XBT launcher.
    Xbt(xbt::XbtRecord),
    /// A line of an ADCP.
    Pd0(pd0::Pd0Record),
    /// A line that only older programs wrote.
    Obsolete(obsolete::ObsoleteRecord),
    /// A line that only an NKE float gives.
    Arvor(arvor::ArvorRecord),
    /// A line of a device that has a layout.
    Layout(layout::LayoutRecord),
    /// A line that only a BGC-SOLO float gives.
    BgcSolo(bgc_solo::BgcRecord),
}

impl Record {
    /// Appends the record's lines to `out`.
    pub fn write(&self, out: &mut String) {
        self.write_lines(out);
    }

    /// A `#` line for people.
    pub fn note(text: impl AsRef<[u8]>) -> Self {
        Self::Note(Note { text: Text::from([b" ", text.as_ref()].concat()) })
    }

    /// A `RAW` line.
    pub fn raw(payload: &[u8]) -> Self {
        Self::Raw(Raw { payload: payload.to_vec() })
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = String::new();
        self.write(&mut lines);
        f.write_str(&lines)
    }
}
