//! The values of a table in memory.

use robfolio_core::Stamp;

use super::course::Course;
use super::scale;
use super::scan::{Point, Scan};
use crate::cell::date::Moment;
use crate::detect::are_trades;
use crate::source::Matrix;
use crate::text::shown;
use crate::{Error, FileInfo};

impl Scan<'_> {
    pub fn matrix(
        &mut self,
        file: &str,
        matrix: &Matrix,
        sink: &mut impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<FileInfo, Error> {
        matrix.check(file)?;
        let (rows, source) = (matrix.values.nrows(), self.sources);
        let date_format = matrix.index.as_ref().map(|_| "given".into());
        let mut info = FileInfo { name: file.into(), date_format, rows, ..FileInfo::default() };
        let stamp = |row: usize| {
            matrix.index.as_ref().map(|index| index[row]).or_else(|| Stamp::from_micros(row as i64))
        };
        let moments: Vec<Moment> =
            (0..rows.min(self.most_rows)).filter_map(stamp).map(Moment::local).collect();
        let glance = moments.iter().take(1000).map(|moment| ("", moment.stamp));
        let is_trade =
            matrix.index.is_some() && matrix.assets.len() == 1 && are_trades(glance, false);
        for (column, name) in matrix.assets.iter().enumerate() {
            let Some(asset) = self.names.number(name, file)? else { continue };
            info.assets += 1;
            for (line, (&given, &moment)) in
                matrix.values.col_as_slice(column).iter().zip(&moments).enumerate()
            {
                let refuse = |reason: String| {
                    let date = matrix
                        .index
                        .as_ref()
                        .map(|_| format!(" ({})", moment.stamp))
                        .unwrap_or_default();
                    Error::data(format!("{file}, row {line}{date}, {}: {reason}", shown(name)))
                };
                if let Some(value) =
                    scale::plain(given, self.settings.reader.input).map_err(refuse)?
                {
                    sink(Point {
                        asset,
                        name,
                        moment,
                        value,
                        open: None,
                        is_trade,
                        is_dated: matrix.index.is_some(),
                        file,
                        source,
                        line,
                    })?;
                }
            }
        }
        if matrix.index.is_some() {
            let mut course = Course::default();
            moments.iter().for_each(|&moment| course.add(0, moment, 0));
            course.describe(&mut info, &mut Vec::new());
        }
        Ok(info)
    }
}
