//! The lines that follow from a dive's packets together.

use sbdshore_decode::solo2::{self as wire, Channel, Content, Message, Part, Sampling, Sensor};

use sbdshore_decode::solo2::Sensor::{Pressure, Salinity, Temperature, Time};

use super::{progress, series};
use crate::lines::Profile;
use crate::lines::solo2::{
    Drift, DriftSample, GainSource, Gains, HighResolution, Parameter, Parameters, Scan,
    SecondTemperature, Solo2Record, TemperatureBin,
};
use crate::{Progress, Record};

/// `printed` are those of the `packets` whose lines the file has already.
pub(super) fn records(packets: &[Message], printed: &[Message]) -> Vec<Record> {
    let (now, before) = (Dive::of(packets), Dive::of(printed));
    let mut records = now.measurements();
    // A packet on top of a whole dive need not repeat it.
    if before.progress == Progress::Whole && before.measurements() == records {
        records.clear();
    }
    records.extend(now.parameters());
    records
}

pub(crate) struct Dive<'a> {
    number: i32,
    progress: Progress,
    /// In the order of their packets, so that the order of arrival leaves no trace.
    blocks: Vec<&'a Content>,
    parts: Vec<&'a Part>,
    mission: Option<&'a wire::Mission>,
    /// What the float's makers call the block that has its gains.
    mission_name: &'static str,
}

impl<'a> Dive<'a> {
    fn of(packets: &'a [Message]) -> Self {
        let mut sorted: Vec<&Message> = packets.iter().collect();
        sorted.sort_by_key(|message| message.packet);
        sorted.dedup();
        let number = packets.first().map_or(0, |message| message.dive.into());
        let blocks = sorted.iter().flat_map(|message| &message.blocks).collect();
        Self::of_blocks(number, progress::of(packets), blocks)
    }

    /// The CTD and the parameters of a BGC-SOLO. That float always states its gains, so the usual
    /// ones are never more than assumed, as in a dive that is not known to be whole.
    pub(crate) fn of_bgc(number: i32, blocks: Vec<&'a Content>) -> Self {
        Self { mission_name: "mission", ..Self::of_blocks(number, Progress::Uncounted, blocks) }
    }

    fn of_blocks(number: i32, progress: Progress, blocks: Vec<&'a Content>) -> Self {
        let mut dive =
            Self { number, progress, blocks, parts: Vec::new(), mission: None, mission_name: "f0" };
        for block in &dive.blocks {
            match block {
                Content::Part(part) => dive.parts.push(part),
                Content::Mission(mission) => dive.mission = Some(mission),
                _ => {}
            }
        }
        dive
    }

    fn measurements(&self) -> Vec<Record> {
        self.measurements_with(series::records(self.number, &self.blocks, self.mission))
    }

    /// `more` are further lines whose counts take the dive's gains.
    pub(crate) fn measurements_with(&self, more: Vec<Record>) -> Vec<Record> {
        let (mut notes, mut lines) = (Vec::new(), Vec::new());
        if self.is_surely_solo2() {
            lines.extend(self.binned(&mut notes));
            lines.extend(self.high_resolution(&mut notes).map(Record::from));
            lines.extend(self.drift(&mut notes).map(Record::from));
        } else {
            let doubt = "is left out, as the dive has no pressure and nothing only a SOLO-II sends";
            notes.extend(self.parts.iter().map(|part| self.kept(part, doubt)));
        }
        lines.extend(more);
        let has_counts = |block: &&Content| {
            matches!(block, Content::TestDive(..) | Content::NormalDive(..) | Content::Mission(_))
        };
        if !lines.is_empty() || self.blocks.iter().any(has_counts) {
            let gains = self.gains();
            if gains.source == GainSource::Assumed {
                let block = self.mission_name;
                notes.push(self.note(format!(
                    "no readable {block} block has come, so its gains may be others"
                )));
            }
            lines.insert(0, Solo2Record::FloatGains(gains).into());
        }
        notes.extend(lines);
        notes
    }

    /// A BGC-SOLO's blocks would pass for temperature and salinity, but not for any of these.
    fn is_surely_solo2(&self) -> bool {
        self.blocks.iter().any(|block| match block {
            Content::Part(part) => {
                part.sensor == Pressure || part.packing != wire::Packing::FirstDifference
            }
            Content::Fix(_) | Content::Mission(_) => true,
            Content::TestDive(..) | Content::NormalDive(..) => true,
            _ => false,
        })
    }

    fn gains(&self) -> Gains {
        let unreadable =
            |block: &&Content| matches!(block, Content::Undecoded(f0) if f0.id == 0xf0);
        let sent_none = self.progress == Progress::Whole && !self.blocks.iter().any(unreadable);
        let (source, gains) = match self.mission.map(|mission| mission.gains) {
            Some(Some(gains)) => (GainSource::Reported, gains),
            None if !sent_none => (GainSource::Assumed, wire::Gains::USUAL),
            _ => (GainSource::Usual, wire::Gains::USUAL),
        };
        let wire::Gains { pressure, temperature, salinity, .. } = gains;
        Gains { dive: self.number, source, pressure, temperature, salinity }
    }

    fn binned(&self, notes: &mut Vec<Record>) -> Vec<Record> {
        let sensors = [Pressure, Temperature, Salinity, Sensor::SecondTemperature];
        let rows = self.rows(Sampling::Binned, sensors, notes);
        let column = |place: usize| rows.iter().map(|row| or_zero(row[place])).collect::<Vec<_>>();
        let mut records = Vec::new();
        if !rows.is_empty() {
            let counts = [&column(0)[..], &column(1), &column(2), &[]];
            records.push(Record::Profile(Profile::of_counts(self.number, 0, counts)));
        }
        if rows.iter().any(|[.., second]| second.is_some()) {
            let bins = rows.iter().map(|&[pressure, .., second]| TemperatureBin {
                pressure_counts: or_zero(pressure),
                temperature_counts: or_zero(second),
            });
            let line = SecondTemperature { dive: self.number, bins: bins.collect() };
            records.push(Solo2Record::FloatSecondTemperature(line).into());
        }
        records
    }

    fn high_resolution(&self, notes: &mut Vec<Record>) -> Option<Solo2Record> {
        let rows = self.rows(Sampling::HighResolution, [Pressure, Temperature, Salinity], notes);
        let scans = rows.iter().map(|row| {
            let [pressure_counts, temperature_counts, salinity_counts] = row.map(or_zero);
            Scan { pressure_counts, temperature_counts, salinity_counts }
        });
        let line = HighResolution { dive: self.number, scans: scans.collect() };
        (!rows.is_empty()).then_some(Solo2Record::FloatHighResolution(line))
    }

    fn drift(&self, notes: &mut Vec<Record>) -> Option<Solo2Record> {
        let rows = self.rows(Sampling::Drift, [Time, Pressure, Temperature, Salinity], notes);
        let samples = rows.iter().map(|&[seconds, ctd @ ..]| {
            let [pressure_counts, temperature_counts, salinity_counts] = ctd.map(or_zero);
            DriftSample { seconds, pressure_counts, temperature_counts, salinity_counts }
        });
        let start = self.mission.and_then(|mission| mission.starts?.drift);
        let line = Drift { dive: self.number, start, samples: samples.collect() };
        (!rows.is_empty()).then_some(Solo2Record::FloatDrift(line))
    }

    /// Lines up the series of `sensors`, and notes what is in doubt.
    fn rows<const N: usize>(
        &self,
        sampling: Sampling,
        sensors: [Sensor; N],
        notes: &mut Vec<Record>,
    ) -> Vec<[Option<i32>; N]> {
        let channels = sensors.map(|sensor| Channel::join(&self.parts, sampling, sensor));
        let unplaced = channels.iter().flat_map(|channel| &channel.unplaced);
        notes.extend(unplaced.map(|part| self.kept(part, "cannot be placed with certainty")));
        for part in self.parts.iter().filter(|part| part.sampling == sampling && part.disputed) {
            let doubt = "has a difference of 0x8, 0x80 or the like, read here as negative";
            notes.push(self.note(format!("{} {doubt}", name(part))));
        }
        let lengths = channels.each_ref().map(|channel| channel.counts.len());
        let longest = lengths.into_iter().max().unwrap_or(0);
        if self.progress == Progress::Whole
            && lengths.iter().any(|length| (1..longest).contains(length))
        {
            notes.push(self.note(format!("its {} series differ in length", set_name(sampling))));
        }
        let row = |row| channels.each_ref().map(|channel| *channel.counts.get(row)?);
        (0..longest).map(row).collect()
    }

    pub(crate) fn parameters(&self) -> Vec<Record> {
        let parts = self.blocks.iter().filter_map(|block| match block {
            Content::Dump(part) => Some(part),
            _ => None,
        });
        let wire::Parameters { entries, scraps, .. } =
            wire::Parameters::join(&parts.collect::<Vec<_>>());
        let scrap = |text| self.note(format!("this is no whole parameter: {text}"));
        let mut records: Vec<Record> = scraps.iter().map(scrap).collect();
        if !entries.is_empty() {
            let row =
                |entry: wire::Parameter| Parameter { name: entry.name.into(), value: entry.value };
            let line = Parameters {
                dive: self.number,
                parameters: entries.into_iter().map(row).collect(),
            };
            records.push(Solo2Record::FloatParameters(line).into());
        }
        records
    }

    fn note(&self, text: impl std::fmt::Display) -> Record {
        Record::note(format!("dive {}: {text}", self.number))
    }

    /// The note that keeps the counts of a part which is in no row.
    fn kept(&self, part: &Part, why: &str) -> Record {
        let counts: Vec<String> = part.counts.iter().map(i32::to_string).collect();
        self.note(format!("{} {why}; its counts are {}", name(part), counts.join(" ")))
    }
}

fn or_zero(counts: Option<i32>) -> i32 {
    counts.unwrap_or(0)
}

pub(crate) fn set_name(sampling: Sampling) -> &'static str {
    match sampling {
        Sampling::Binned => "binned",
        Sampling::HighResolution => "high-resolution",
        _ => "drift",
    }
}

fn name(part: &Part) -> String {
    let sensor = match part.sensor {
        Pressure => "pressure",
        Temperature => "temperature",
        Sensor::SecondTemperature => "second temperature",
        Salinity => "salinity",
        _ => "time",
    };
    format!("part {} of the {} {sensor}", part.number, set_name(part.sampling))
}
