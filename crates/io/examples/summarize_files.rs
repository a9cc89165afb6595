//! Shows how each file or folder on the command line is read.

use robfolio_io::{Dataset, Reader, Source, Table};

fn main() {
    let mut sources: Vec<Source> = std::env::args_os().skip(1).map(Source::path).collect();
    if sources.is_empty() {
        sources.push(Source::bytes(
            "kurse.csv",
            "Datum;Nord;Süd\n15.01.2021;1.020,00;49,5\n14.01.2021;1.000,00;50\n",
        ));
    }
    for source in sources {
        match Reader::new().read(&[source]) {
            Ok(data) => summarize(&data),
            Err(error) => println!("refused: {error}\n"),
        }
    }
}

fn summarize(data: &Dataset) {
    let file = &data.files[0];
    let dates = file.date_format.as_deref().unwrap_or("none");
    let column = file.column.as_deref().unwrap_or("all");
    let title = format!("{}: {}; dates: {dates}; column: {column}", file.name, file.layout);
    let mut table = Table::new(["asset", "from", "to", "values", "last"]).title(title);
    for (column, (asset, series)) in data.assets.iter().zip(&data.series).enumerate().take(5) {
        let last = data.values[(data.values.nrows() - 1, column)];
        table.push([
            asset.into(),
            series.first.into(),
            series.last.into(),
            series.count.into(),
            last.into(),
        ]);
    }
    print!("{table}");
    data.warnings.iter().for_each(|warning| println!("warning: {warning}"));
    println!();
}
