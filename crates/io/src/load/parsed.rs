//! Splitting lines and parsing their dates and numbers, on all threads if the file is large.
//!
//! What a line's cells say does not depend on any other line, so that work is shared. What they
//! mean does, so the lines are still visited in order by one thread. The result and the first
//! error are thus the same for any number of threads, and only four batches are held at a time.

use std::ops::Range;

use rayon::prelude::*;

use crate::Error;
use crate::bytes::document::Document;
use crate::bytes::lines::Lines;
use crate::bytes::record::Record;
use crate::cell::date::Moment;
use crate::cell::number::{self, Value};
use crate::detect::Plan;

/// A batch ends after so many bytes or lines. One thread reads the first so many bytes alone, so
/// that small files never wake the others.
const BATCH_BYTES: usize = 1 << 19;
const BATCH_LINES: usize = 8192;
/// The parts of a batch for each thread. Several even out their unequal speeds.
const PARTS_PER_THREAD: usize = 8;

/// One line, parsed.
#[derive(Default)]
pub(super) struct Line {
    pub record: Record,
    /// Its length as text.
    pub bytes: usize,
    /// Its date, if the table has dates and this one can be read.
    pub day: Option<Moment>,
    /// The same with its time of day, if that too can be read.
    pub moment: Option<Moment>,
    /// The number in each wanted column; NaN where the cell is anything but a plain number. A line
    /// with few fields may lack the last.
    pub numbers: Vec<f64>,
    /// Why it cannot be split.
    fault: Option<Error>,
    /// The most text that its buffers have held.
    most_bytes: usize,
}

#[derive(Clone)]
struct Parser<'a> {
    file: &'a str,
    plan: &'a Plan,
    columns: &'a [usize],
    /// The latest line's date, as written and as parsed. Trades repeat one thousands of times.
    date_text: String,
    date: Option<Moment>,
}

impl Parser<'_> {
    fn parse(&mut self, number: usize, text: &str, line: &mut Line) {
        // Buffers are reused, but each of thousands must not keep the size of a rare long line.
        if line.most_bytes > 4 * text.len() + 1024 {
            *line = Line::default();
        }
        line.most_bytes = line.most_bytes.max(text.len());
        line.bytes = text.len();
        line.fault = line.record.split(self.file, number, text, self.plan.dialect).err();
        let record = &line.record;
        if let Some(clock) = &self.plan.clock {
            let text = clock.text(record);
            if *text != self.date_text {
                self.date_text.clear();
                self.date_text.push_str(&text);
                self.date = clock.day(&text);
            }
            line.day = self.date;
            line.moment = self.date.and_then(|day| clock.timed(day, record));
        }
        let mark = self.plan.mark;
        let parse = |&column: &usize| {
            let word = record.word(column);
            word.and_then(|(word, length)| number::parse_word(word, length, mark)).unwrap_or_else(
                || match number::parse(record.get(column), mark) {
                    Value::Plain(value) => value,
                    _ => f64::NAN,
                },
            )
        };
        line.numbers.clear();
        // A short line must not cost as much as the table is wide.
        line.numbers.extend(self.columns.iter().take(record.len()).map(parse));
    }

    fn parse_batch(&self, batch: &Batch, lines: &mut Vec<Line>) {
        lines.resize_with(batch.places.len(), Line::default);
        let size = lines.len().div_ceil(PARTS_PER_THREAD * rayon::current_num_threads()).max(1);
        lines.par_chunks_mut(size).zip(batch.places.par_chunks(size)).for_each(
            |(lines, places)| {
                let mut parser = self.clone();
                for (line, place) in lines.iter_mut().zip(places) {
                    parser.parse(place.number, &batch.text[place.bytes.clone()], line);
                }
            },
        );
    }
}

/// Lines that are read but not yet parsed.
#[derive(Default)]
struct Batch {
    text: String,
    places: Vec<Place>,
}

struct Place {
    number: usize,
    bytes: Range<usize>,
}

/// The lines of a document, in batches.
struct Batches {
    lines: Lines,
    /// How the reading ended, once it has. An error waits here for the lines before it.
    end: Option<Result<(), Error>>,
    /// The last line that was read in the first encoding, before a code page had to be guessed.
    first_encoding: (&'static str, usize),
}

impl Batches {
    fn fill(&mut self, batch: &mut Batch) {
        batch.text.clear();
        batch.places.clear();
        while self.end.is_none()
            && batch.text.len() < BATCH_BYTES
            && batch.places.len() < BATCH_LINES
        {
            match self.lines.next() {
                Ok(Some((number, text))) => {
                    let start = batch.text.len();
                    batch.text.push_str(&text);
                    batch.places.push(Place { number, bytes: start..batch.text.len() });
                }
                end => self.end = Some(end.map(|_| ())),
            }
            if let Some(place) = batch.places.last()
                && self.lines.encoding.name() == self.first_encoding.0
            {
                self.first_encoding.1 = place.number;
            }
        }
    }
}

/// Visits each line from the table's first row on, until `visit` returns false. `columns` are those
/// whose numbers are wanted. Returns the encoding.
pub(super) fn for_each(
    document: &Document,
    plan: &Plan,
    columns: &[usize],
    mut visit: impl FnMut(&Line) -> Result<bool, Error>,
) -> Result<&'static str, Error> {
    let file = document.name.as_str();
    let mut parser = Parser { file, plan, columns, date_text: String::new(), date: None };
    let mut visit = |line: &mut Line| line.fault.take().map_or_else(|| visit(line), Err);
    let mut lines = document.lines()?;
    let mut line = Line::default();
    let mut bytes = 0;
    let mut is_alone = false;
    loop {
        if bytes > BATCH_BYTES && !is_alone {
            if rayon::current_num_threads() > 1 {
                return share(lines, &parser, visit);
            }
            is_alone = true;
        }
        let Some((number, text)) = lines.next()? else { break };
        if number < plan.start {
            continue;
        }
        parser.parse(number, &text, &mut line);
        bytes += line.bytes;
        if !visit(&mut line)? {
            break;
        }
    }
    Ok(lines.encoding.name())
}

/// While the other threads parse one batch, this one visits the batch before it and reads the next.
fn share(
    lines: Lines,
    parser: &Parser,
    mut visit: impl FnMut(&mut Line) -> Result<bool, Error>,
) -> Result<&'static str, Error> {
    let first_encoding = (lines.encoding.name(), 0);
    let mut batches = Batches { lines, end: None, first_encoding };
    let mut reading = Batch::default();
    let mut parsing = Batch::default();
    let mut parsed = Vec::new();
    let mut ready: Vec<Line> = Vec::new();
    let mut last_visited = 0;
    batches.fill(&mut parsing);
    let mut goes_on = true;
    while goes_on && !(parsing.places.is_empty() && ready.is_empty()) {
        goes_on = rayon::in_place_scope(|scope| {
            scope.spawn(|_| parser.parse_batch(&parsing, &mut parsed));
            for line in &mut ready {
                last_visited = line.record.line;
                if !visit(line)? {
                    return Ok::<_, Error>(false);
                }
            }
            batches.fill(&mut reading);
            Ok(true)
        })?;
        std::mem::swap(&mut parsing, &mut reading);
        std::mem::swap(&mut ready, &mut parsed);
    }
    if goes_on {
        batches.end.unwrap_or(Ok(()))?;
    }
    // Lines that were read ahead but never visited have no say in the encoding.
    let (first, until) = batches.first_encoding;
    Ok(if last_visited <= until { first } else { batches.lines.encoding.name() })
}
