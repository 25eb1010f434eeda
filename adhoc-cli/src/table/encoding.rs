//! From bytes to UTF-8.

use std::io::{self, Cursor, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::messages;

/// An encoding is told from so many first bytes.
const EVIDENCE: u64 = 1 << 16;

/// A byte-order mark comes before `stated`. Stray bytes in what starts as UTF-8 are left as they are.
pub fn decoded<R: Read>(
    mut input: R,
    stated: Option<&'static Encoding>,
    name: &str,
) -> io::Result<impl Read + use<R>> {
    let mut head: Vec<u8> = Vec::new();
    input.by_ref().take(EVIDENCE).read_to_end(&mut head)?;
    let encoding = match Encoding::for_bom(&head) {
        Some(_) => None,
        None => stated
            .or_else(|| unmarked_utf16(&head))
            .or_else(|| code_page(&head).inspect(|found| note(name, "it", found))),
    };
    let mut decoder = DecodeReaderBytesBuilder::new();
    Ok(decoder
        .encoding(encoding)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(Cursor::new(head).chain(input)))
}

/// No file states its code page, so the choice is always said.
pub fn note(name: &str, what: &str, encoding: &'static Encoding) {
    messages::say(
        "note",
        format_args!(
            "{name}: {what} is not UTF-8; reading it as {}, unless --encoding names another",
            encoding.name()
        ),
    );
}

/// Digits and most headings leave every other byte zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros =
        |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(first, _)| zeros(first) > head.len() / 4)
        .map(|found| found.1)
}

/// `None` if it is mostly UTF-8, or is not text.
fn code_page(head: &[u8]) -> Option<&'static Encoding> {
    let whole_lines = &head[..head
        .iter()
        .rposition(|&byte| byte == b'\n' && head.len() as u64 == EVIDENCE)
        .unwrap_or(head.len())];
    let valid: usize = whole_lines
        .utf8_chunks()
        .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
        .sum();
    let invalid: usize = whole_lines.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if invalid <= valid || head.contains(&0) {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(head, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // Lone bytes are accents, signs or spaces in numbers, whatever else they could spell.
    let has_words = head.windows(3).any(|bytes| bytes.iter().all(|byte| !byte.is_ascii()));
    Some(if has_words || guess.name().starts_with("windows-125") { guess } else { WINDOWS_1252 })
}
