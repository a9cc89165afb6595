//! Charts are parsed as XML and measured against their own axes, as a reader would measure them.

mod any_data;
mod axes;
mod marks;
mod pages;
mod picture;
