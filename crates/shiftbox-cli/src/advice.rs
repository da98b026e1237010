//! Words the library's messages for one front end.
//!
//! The library names no flag. It marks a setting as `‹top›` or `‹q=3›`, and a function as `‹catalog()›`.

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

    fn spell(self, setting: &str) -> String {
        let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
        match (self, setting.strip_suffix("()")) {
            (FrontEnd::Command, Some(command)) => format!("`shiftbox {command}`"),
            (FrontEnd::Python, Some(function)) => format!("shiftbox.{function}()"),
            (FrontEnd::Command, None) => {
                let dashes = if name.len() == 1 { "-" } else { "--" };
                format!("{dashes}{} {value}", name.replace('_', "-")).trim_end().into()
            }
            (FrontEnd::Python, None) => match value {
                "yes" => format!("{name}=True"),
                _ if value.starts_with(char::is_lowercase) || value.contains('/') => {
                    format!("{name}='{value}'")
                }
                _ => format!("{name}={value}"),
            },
        }
    }
}
