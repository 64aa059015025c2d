//! The Yosys pass, apart from what needs Yosys's own types. The C++ half describes one module's
//! gates through `bridge`, and carries out the steps that it gets back.

mod bridge;
mod design;
mod optimize;
mod plan;
mod report;
