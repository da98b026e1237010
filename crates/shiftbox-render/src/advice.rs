//! Words the library's messages for one front end.
//!
//! The library names no flag. It marks a setting as `‹top›` or `‹q=3›`, and a function as `‹catalog()›`.

use console::measure_text_width;
use shiftbox::Error;

/// A user's text without the characters that would control a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || ('\u{202a}'..='\u{202e}').contains(&c), " ")
}

/// Who reads a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrontEnd {
    /// The `shiftbox` command.
    Command,
    /// The Python package.
    Python,
}

impl FrontEnd {
    /// The message with each marked setting as this front end spells it.
    pub fn word(self, message: &str) -> String {
        let (mut worded, mut rest) = (String::new(), message);
        while let Some((before, (setting, after))) =
            rest.split_once('‹').and_then(|(before, marked)| Some((before, marked.split_once('›')?)))
        {
            worded.extend([before, &self.spell(setting)]);
            rest = after;
        }
        worded + rest
    }

    /// The error with the place that it points at, and the mend.
    pub fn describe(self, error: &Error) -> String {
        let worded = |message: &str| printable(&self.word(message));
        match error {
            Error::Syntax { text, span, message, help } => {
                // A long text is cut to the part round the fault.
                let cut = |part: &str, keep: usize| printable(&part.chars().take(keep).collect::<String>());
                let skipped = text[..span.start].chars().count().saturating_sub(50);
                let before = cut(&text[..span.start].chars().skip(skipped).collect::<String>(), 50);
                let before = if skipped > 0 { format!("…{before}") } else { before };
                let (fault, whole) = (cut(&text[span.clone()], 40), cut(&text[span.start..], 40));
                let more = if text[span.start..].chars().nth(40).is_some() { "…" } else { "" };
                let marks =
                    " ".repeat(measure_text_width(&before)) + &"^".repeat(measure_text_width(&fault).max(1));
                format!("{}\n  {before}{whole}{more}\n  {marks}\nhelp: {}", worded(message), worded(help))
            }
            Error::Budget { out_of_reach: false, .. } => {
                self.word(&format!("{error}\nhelp: allow more with ‹budget›, as in ‹budget=100x›"))
            }
            _ => worded(&error.to_string()),
        }
    }

    fn spell(self, setting: &str) -> String {
        let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
        match (self, setting.strip_suffix("()")) {
            (FrontEnd::Command, Some(command)) => format!("`shiftbox {command}`"),
            (FrontEnd::Python, Some(function)) => format!("shiftbox.{function}()"),
            // A switch takes no value on the command line.
            (FrontEnd::Command, None) if ["landscape", "verbose"].contains(&name) => format!("--{name}"),
            (FrontEnd::Command, None) => {
                let dashes = if name.len() == 1 { "-" } else { "--" };
                format!("{dashes}{} {value}", name.replace('_', "-")).trim_end().into()
            }
            // In Python `from` is a keyword.
            (FrontEnd::Python, None) if name == "from" => "from_=".into(),
            (FrontEnd::Python, None) => match value {
                "yes" => format!("{name}=True"),
                _ if value.starts_with(char::is_lowercase) || value.contains('/') || value.contains("..") => {
                    format!("{name}='{value}'")
                }
                _ => format!("{name}={value}"),
            },
        }
    }
}
