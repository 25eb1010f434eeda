//! Makes every line end in one `\n`, so that the CSV reader's count of lines is the editor's.

use std::io::{self, Read};

pub struct LineEnds<R> {
    inner: R,
    /// The last byte read, before any change.
    previous: u8,
}

impl<R> LineEnds<R> {
    pub fn new(inner: R) -> Self {
        Self { inner, previous: b'\n' }
    }
}

impl<R: Read> Read for LineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut kept = 0;
        while kept == 0 && !buffer.is_empty() {
            let count = self.inner.read(buffer)?;
            if count == 0 {
                buffer[0] = b'\n';
                let last = std::mem::replace(&mut self.previous, b'\n');
                return Ok(usize::from(!matches!(last, b'\n' | b'\r')));
            }
            for position in 0..count {
                let byte = buffer[position];
                if (std::mem::replace(&mut self.previous, byte), byte) != (b'\r', b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
            }
        }
        Ok(kept)
    }
}
