//! The manual's bar chart, as SVG.

use std::fmt::Write;

const WIDTH: f64 = 720.0;
const LEFT: f64 = 130.0;
const RIGHT: f64 = 50.0;
const TOP: f64 = 62.0;
const ROW: f64 = 24.0;
const TITLE: &str = "Time of the emitted Rust, relative to ocamlopt (shorter is faster)";

/// One bar for each program's ratio, the fastest first, against a line at 1.
pub fn draw(ratios: &[(&str, f64)]) -> String {
    let mut ratios = ratios.to_vec();
    ratios.sort_by(|a, b| a.1.total_cmp(&b.1));
    let longest = ratios.last().map_or(1.0, |(_, ratio)| ratio.max(1.0));
    let x_of = |ratio: f64| LEFT + ratio / longest * (WIDTH - LEFT - RIGHT);
    let bottom = TOP + ROW * ratios.len() as f64;
    let (height, even) = (bottom + 16.0, x_of(1.0));
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" role="img" font-family="sans-serif" font-size="13" fill="#24292f">
<title>{TITLE}</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="16" y="26" font-size="15" font-weight="bold">{TITLE}</text>
<text x="{even:.1}" y="{}" text-anchor="middle">ocamlopt</text>
<path d="M{even:.1} {}V{bottom}" stroke="#57606a" stroke-dasharray="4 3"/>
"##,
        TOP - 12.0,
        TOP - 6.0,
    );
    for (index, (name, ratio)) in ratios.iter().enumerate() {
        let (top, end) = (TOP + ROW * index as f64, x_of(*ratio));
        let (baseline, colour) = (top + 13.0, if *ratio <= 1.0 { "#2a6fb0" } else { "#b85c1e" });
        // A figure goes inside its bar if it fits, clear of the line.
        let (x, style) = match end - LEFT > 44.0 {
            true => (end - 6.0, r##"text-anchor="end" fill="#fff""##),
            false => (end + 6.0, r#"text-anchor="start""#),
        };
        _ = writeln!(
            svg,
            r#"<text x="{}" y="{baseline}" text-anchor="end">{name}</text><rect x="{LEFT}" y="{top}" width="{:.1}" height="17" fill="{colour}"/><text x="{x:.1}" y="{baseline}" {style}>{ratio:.2}</text>"#,
            LEFT - 8.0,
            end - LEFT,
        );
    }
    svg + "</svg>\n"
}
