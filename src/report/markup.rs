//! Users' names as text in HTML and SVG.

/// `name` with what XML or a terminal cannot show replaced.
pub(super) fn printable(name: &str) -> String {
    name.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

pub(super) fn escaped(text: &str) -> String {
    html_escape::encode_quoted_attribute(&printable(text)).into_owned()
}

/// At most `length` characters of `name`, escaped. The middle goes, since names differ at both ends.
pub(super) fn label(name: &str, length: usize) -> String {
    let characters: Vec<_> = name.chars().collect();
    if characters.len() <= length {
        return escaped(name);
    }
    let head = &characters[..length / 2];
    let tail = &characters[characters.len() - (length - 1) / 2..];
    escaped(&head.iter().chain(&['…']).chain(tail).collect::<String>())
}

/// An SVG text element; `content` is already escaped.
pub(super) fn text_at(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>\n")
}

/// A whole SVG image, which also stands inline in HTML.
pub(super) fn image(width: f64, height: f64, description: &str, content: &str) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" aria-label=\"{}\" \
         font-family=\"sans-serif\" font-size=\"12\" fill=\"#1c2733\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{content}</svg>\n",
        escaped(description)
    )
}

/// A page of those `sections` that have content.
pub(super) fn document<const N: usize>(name: &str, sections: [(&str, String); N]) -> String {
    let sections = sections.into_iter().filter(|(_, content)| !content.is_empty());
    let body: String = sections
        .map(|(title, content)| format!("<section>\n<h2>{title}</h2>\n{content}\n</section>\n"))
        .collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{name} · infobdd</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{name}</h1>\n{body}</body>\n</html>\n",
        include_str!("page.css"),
        name = escaped(name)
    )
}

pub(super) fn table<const N: usize>(
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let row = |tag: &str, cells: [String; N]| {
        format!(
            "<tr>{}</tr>\n",
            cells.map(|cell| format!("<{tag}>{}</{tag}>", escaped(&cell))).concat()
        )
    };
    let body: String = rows.map(|cells| row("td", cells)).collect();
    format!("<table>\n{}{body}</table>\n", row("th", headings.map(String::from)))
}
