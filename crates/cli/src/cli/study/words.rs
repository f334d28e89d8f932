//! Text to words and back, as a shell would have them.

use crate::Result;

/// Spaces part the words, and quotes and backslashes work as in a shell. No other character is special.
pub fn split(text: &str) -> Result<Vec<String>> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut open_quote = None;
    let mut letters = text.chars().peekable();
    while let Some(letter) = letters.next() {
        if open_quote.is_none() && matches!(letter, ' ' | '\t') {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match (open_quote, letter) {
            (Some(quote), _) if letter == quote => open_quote = None,
            (None, '\'' | '"') => open_quote = Some(letter),
            (None, '\\') => word.extend(letters.next()),
            (Some('"'), '\\') => word.push(letters.next_if(|next| "\"\\$`".contains(*next)).unwrap_or('\\')),
            _ => word.push(letter),
        }
    }
    ensure!(open_quote.is_none(), "has a quote that is not closed");
    words.extend(word);
    Ok(words)
}

/// Whether `text` has only ASCII letters, digits and these `marks`.
pub fn has_only(text: &str, marks: &str) -> bool {
    text.chars().all(|letter| letter.is_ascii_alphanumeric() || marks.contains(letter))
}

/// The `word` as a shell needs it. Checksums in the names of traces are taken of this form, so it must not change.
pub fn quote(word: &str) -> String {
    if !word.is_empty() && !word.starts_with(['~', '=']) && has_only(word, "-.,+^:/_@~=") {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
