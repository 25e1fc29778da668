//! The packets of NKE's floats.

use chrono::{DateTime, Datelike, DurationRound, TimeDelta, Timelike, Utc};

pub type Packet = [u8; 100];

/// The checksum of firmware 5900A04.
pub const FIRMWARE: u16 = 0xb8c9;
pub const DRIFT_PERIOD: TimeDelta = TimeDelta::hours(1);
const SURFACE_PUMP_TIME_S: i64 = 200;

/// A float, from one reset to the next. Its day 0 is the day of the reset.
#[derive(Debug, Clone, Copy)]
pub struct Float {
    pub is_deep: bool,
    pub firmware: u16,
    pub reset: DateTime<Utc>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    pub pressure_dbar: f64,
    pub temperature_degc: f64,
    pub salinity_psu: f64,
    /// Two phases in degrees, and a temperature.
    pub optode: Option<[f64; 3]>,
}

/// One cycle. Its phases are spread between `start` and `surfaced`. Cycle 0 has no dive.
#[derive(Debug, Clone)]
pub struct Cycle {
    pub number: u16,
    pub start: DateTime<Utc>,
    /// When it reports, on a whole minute.
    pub surfaced: DateTime<Utc>,
    /// Latitude and longitude, if it gets a fix.
    pub place_deg: Option<[f64; 2]>,
    pub is_later_session: bool,
    pub is_end_of_life: bool,
    pub battery_v: f64,
    pub internal_pressure_mbar: u16,
    pub grounding_dbar: Option<u16>,
    pub emergency_dbar: Option<u16>,
    pub last_pumped: Option<Sample>,
    /// Each in the order in which it was measured.
    pub descent: Vec<Sample>,
    pub drift: Vec<Sample>,
    pub ascent: Vec<Sample>,
}

impl Cycle {
    /// A sound one, with no samples.
    pub fn new(number: u16, start: DateTime<Utc>, surfaced: DateTime<Utc>) -> Self {
        Self {
            number,
            start,
            surfaced,
            place_deg: Some([43.25, 7.75]),
            is_later_session: false,
            is_end_of_life: false,
            battery_v: 10.4,
            internal_pressure_mbar: 620,
            grounding_dbar: None,
            emergency_dbar: None,
            last_pumped: None,
            descent: Vec::new(),
            drift: Vec::new(),
            ascent: Vec::new(),
        }
    }

    pub fn descent_start(&self) -> DateTime<Utc> {
        self.start + TimeDelta::minutes(10)
    }

    pub fn drift_start(&self) -> DateTime<Utc> {
        self.start + TimeDelta::minutes(40)
    }

    fn ascent_start(&self) -> DateTime<Utc> {
        self.surfaced - TimeDelta::minutes(80)
    }

    pub fn session_start(&self) -> DateTime<Utc> {
        self.surfaced - TimeDelta::minutes(2)
    }
}

/// A packet that is being filled in. Offsets come in pairs: an Arvor's, and a Deep's.
struct Draft {
    bytes: Packet,
    is_deep: bool,
}

impl Draft {
    fn put(&mut self, offsets: [usize; 2], bytes: &[u8]) {
        let offset = offsets[usize::from(self.is_deep)];
        self.bytes[offset..offset + bytes.len()].copy_from_slice(bytes);
    }

    fn put_word(&mut self, offsets: [usize; 2], value: i64) {
        self.put(offsets, &(value as u16).to_be_bytes());
    }

    fn put_minute(&mut self, offsets: [usize; 2], time: DateTime<Utc>) {
        self.put_word(offsets, (time.num_seconds_from_midnight() / 60).into());
    }

    fn put_stamp(&mut self, offsets: [usize; 2], time: DateTime<Utc>) {
        let clock = [time.hour(), time.minute(), time.second()].map(|part| part as u8);
        self.put(offsets, &[clock, date(time)].concat());
    }
}

fn date(time: DateTime<Utc>) -> [u8; 3] {
    [time.day() as u8, time.month() as u8, (time.year() - 2000) as u8]
}

fn angle(degrees: f64) -> [u8; 5] {
    let units = (degrees.abs() * 600_000.0).round() as u32;
    let [high, low] = ((units % 10_000) as u16).to_be_bytes();
    [(units / 600_000) as u8, (units / 10_000 % 60) as u8, high, low, u8::from(degrees < 0.0)]
}

impl Float {
    pub fn new(reset: DateTime<Utc>) -> Self {
        Self { is_deep: false, firmware: FIRMWARE, reset }
    }

    /// All that it sends of a cycle: its report, its counts, its settings, its samples and the
    /// actions of its pump.
    pub fn packets(&self, cycle: &Cycle) -> Vec<Packet> {
        let bin = TimeDelta::seconds(20);
        let legs = [
            self.samples(cycle, 1, &cycle.descent, cycle.descent_start(), bin),
            self.samples(cycle, 2, &cycle.drift, cycle.drift_start(), DRIFT_PERIOD),
            self.samples(cycle, 3, &cycle.ascent, cycle.ascent_start(), bin),
        ];
        let counts = legs.each_ref().map(|packets| packets.len() as u8);
        let mut packets = vec![self.report(cycle), self.summary(cycle, counts)];
        if !cycle.is_later_session {
            packets.push(self.settings(cycle));
            packets.extend(legs.concat());
            packets.extend((cycle.number > 0).then(|| self.hydraulics(cycle)));
        }
        packets
    }

    /// Three packets to a message, with padding in the last.
    pub fn payloads(&self, packets: &[Packet]) -> Vec<Vec<u8>> {
        let padded = |three: &[Packet]| {
            let mut payload = three.concat();
            payload.resize(300, if self.is_deep { 0x1a } else { 0 });
            payload
        };
        packets.chunks(3).map(padded).collect()
    }

    fn draft(&self, packet_type: u8, cycle: &Cycle) -> Draft {
        let mut draft = Draft { bytes: [0; 100], is_deep: self.is_deep };
        draft.bytes[0] = packet_type;
        draft.put_word([1, 1], cycle.number.into());
        if !self.is_deep {
            draft.bytes[3] = cycle.is_later_session.into();
        }
        draft
    }

    fn since_day_zero(&self, time: DateTime<Utc>) -> TimeDelta {
        time - self.reset.duration_trunc(TimeDelta::days(1)).unwrap_or(self.reset)
    }

    fn report(&self, cycle: &Cycle) -> Packet {
        let mut draft = self.draft(0, cycle);
        if !self.is_deep {
            draft.put_word([4, 4], self.firmware.into());
        }
        if cycle.number > 0 {
            draft.put([8, 3], &date(cycle.start));
            draft.put_word([11, 6], self.since_day_zero(cycle.start).num_days());
            draft.put_minute([13, 8], cycle.start);
            draft.put_minute([19, 14], cycle.descent_start());
            draft.put_minute([23, 18], cycle.drift_start());
            draft.put_minute([40, 35], cycle.ascent_start() - TimeDelta::minutes(30));
            draft.put_minute([42, 37], cycle.ascent_start() - TimeDelta::minutes(10));
            let deepest_dbar = cycle.ascent.iter().map(|it| it.pressure_dbar).fold(0.0, f64::max);
            draft.put_word([46, 41], deepest_dbar.round() as i64);
            draft.put_minute([56, 51], cycle.ascent_start());
            draft.put_minute([58, 53], cycle.session_start());
        }
        draft.put_stamp([61, 56], cycle.surfaced);
        let battery_drop = ((15.0 - cycle.battery_v) * 10.0).round() as u8;
        draft.put([68, 63], &[(cycle.internal_pressure_mbar / 5) as u8, battery_drop]);
        if let Some(place) = cycle.place_deg {
            draft.put([73, 68], &place.map(angle).concat());
            draft.put([83, 78], &[1, 0, 40]);
        }
        if cycle.is_end_of_life {
            draft.put([90, 84], &[1]);
            draft.put_stamp([91, 85], cycle.surfaced);
        }
        draft.bytes
    }

    fn summary(&self, cycle: &Cycle, counts: [u8; 3]) -> Packet {
        let mut draft = self.draft(4, cycle);
        draft.put_stamp([65, 52], self.reset);
        if !self.is_deep {
            // The self-test has passed, and the parameters are intact.
            draft.put([71, 71], &[1, 0x03, 0x7f, 1]);
        }
        if cycle.is_later_session {
            return draft.bytes;
        }
        draft.put([4, 3], &counts);
        if let Some(sample) = cycle.last_pumped {
            draft.put([20, 15], &self.slot(&sample));
        }
        if let Some(dbar) = cycle.grounding_dbar {
            let days = (cycle.drift_start().date_naive() - cycle.start.date_naive()).num_days();
            let is_negated = !self.is_deep && self.firmware == FIRMWARE;
            draft.put([32, 27], &[1]);
            draft.put_word([33, 28], dbar.into());
            draft.put([35, 30], &[if is_negated { -days } else { days } as u8]);
            draft.put_minute([36, 31], cycle.drift_start());
            draft.put([38, 33], &[3, 4]);
        }
        if let Some(dbar) = cycle.emergency_dbar {
            let day = self.since_day_zero(cycle.ascent_start()).num_days();
            draft.put([47, 42], &[1]);
            draft.put_minute([48, 43], cycle.ascent_start());
            draft.put_word([50, 45], dbar.into());
            draft.put([52, 47], &[9, day as u8]);
        }
        draft.bytes
    }

    fn settings(&self, cycle: &Cycle) -> Packet {
        let mut draft = self.draft(5, cycle);
        draft.put_stamp([4, 1], cycle.surfaced);
        if self.is_deep {
            draft.put_word([7, 7], i64::from(cycle.number) + 1);
        }
        draft.put_word([12, 9], 300);
        draft.put([25, 15], &[DRIFT_PERIOD.num_hours() as u8]);
        draft.put_word([27, 17], 500);
        draft.put_word([29, 19], 1000);
        draft.put([53, 57], &[5]);
        draft.put([64, 38], &[(SURFACE_PUMP_TIME_S / 10) as u8]);
        draft.bytes
    }

    fn slot(&self, sample: &Sample) -> Vec<u8> {
        let (dbar, psu) = if self.is_deep { (3000.0, 10.0) } else { (1000.0, 0.0) };
        let mut words = vec![
            (sample.pressure_dbar - dbar) * 10.0,
            sample.temperature_degc * 1000.0,
            (sample.salinity_psu - psu) * 1000.0,
        ];
        if let Some([c1_deg, c2_deg, degc]) = sample.optode {
            words.extend([(c1_deg + 40.0) * 500.0, (c2_deg + 40.0) * 500.0, (degc + 5.0) * 1000.0]);
        }
        words.iter().flat_map(|word| (word.round() as i32 as u16).to_be_bytes()).collect()
    }

    fn samples(
        &self,
        cycle: &Cycle,
        ctd_type: u8,
        samples: &[Sample],
        first: DateTime<Utc>,
        step: TimeDelta,
    ) -> Vec<Packet> {
        let has_optode = samples.iter().any(|sample| sample.optode.is_some());
        let (packet_type, slots) = if has_optode { (ctd_type + 7, 7) } else { (ctd_type, 15) };
        let packet = |(samples, place): (&[Sample], i32)| {
            let mut draft = self.draft(packet_type, cycle);
            let time = first + step * (place * slots as i32);
            draft.put_word([3, 3], self.since_day_zero(time).num_hours());
            draft.put([5, 5], &[time.minute() as u8, time.second() as u8]);
            draft.put([7, 7], &samples.iter().flat_map(|it| self.slot(it)).collect::<Vec<_>>());
            draft.bytes
        };
        samples.chunks(slots).zip(0..).map(packet).collect()
    }

    /// The valve opens for 4.5 s at the start of the descent, and the pump runs for 7.2 s at 1,000
    /// dbar to start the ascent.
    fn hydraulics(&self, cycle: &Cycle) -> Packet {
        let mut draft = self.draft(6, cycle);
        draft.put_word([3, 3], self.since_day_zero(cycle.start).num_days());
        draft.put_minute([5, 5], cycle.start);
        let actions = [(0, cycle.descent_start(), 0, 450), (1, cycle.ascent_start(), 1000, 720)];
        for ((kind, time, dbar, hundredths), offset) in actions.into_iter().zip([7, 14]) {
            draft.put([offset; 2], &[kind]);
            draft.put_word([offset + 1; 2], (time - cycle.start).num_minutes());
            draft.put_word([offset + 3; 2], dbar);
            draft.put_word([offset + 5; 2], hundredths);
        }
        draft.bytes
    }
}
