use alloc::vec::Vec;
use codec::{Compact, Decode, Encode, EncodeLike, Input, Output};
use core::ops::Range;
use scale_info::{Type, TypeInfo};

use crate::DataEntry;

/// Entries with distinct keys. On the wire it is a `Vec<DataEntry>`. It stays encoded in memory too, because each
/// allocation is a call to the host, and a write would otherwise make two for every entry that it does not touch.
#[derive(Default)]
pub struct DataRecord {
    count: u32,
    entries: Vec<u8>,
}

/// An entry of a record, and where its bytes lie.
struct Located<'a> {
    key: &'a [u8],
    value: &'a [u8],
    span: Range<usize>,
}

impl DataRecord {
    pub fn get(&self, key: &[u8]) -> Option<&[u8]> {
        self.find(key).map(|entry| entry.value)
    }

    pub fn set(&mut self, key: &[u8], value: &[u8]) {
        let span = self.find(key).map(|entry| entry.span);
        if span.is_none() {
            self.count = self.count.saturating_add(1);
        }
        let span = span.unwrap_or(self.entries.len()..self.entries.len());
        let rest = self.entries.split_off(span.end);
        self.entries.truncate(span.start);
        // Exact, since doubling a record of megabytes would take the allocator's largest blocks.
        self.entries.reserve_exact((key, value).size_hint().saturating_add(rest.len()));
        (key, value).encode_to(&mut self.entries);
        self.entries.extend_from_slice(&rest);
    }

    /// Whether the key was there.
    pub fn remove(&mut self, key: &[u8]) -> bool {
        let Some(span) = self.find(key).map(|entry| entry.span) else { return false };
        self.entries.drain(span);
        self.count = self.count.saturating_sub(1);
        true
    }

    fn find(&self, key: &[u8]) -> Option<Located> {
        self.locate().find(|entry| entry.key == key)
    }

    fn locate(&self) -> impl Iterator<Item = Located> {
        let mut rest = self.entries.as_slice();
        (0..self.count).map_while(move |_| {
            let start = self.entries.len() - rest.len();
            let (key, value) = (take_bytes(&mut rest)?, take_bytes(&mut rest)?);
            Some(Located { key, value, span: start..self.entries.len() - rest.len() })
        })
    }
}

fn take_bytes<'a>(input: &mut &'a [u8]) -> Option<&'a [u8]> {
    let Compact(length) = Compact::<u32>::decode(input).ok()?;
    let (bytes, rest) = input.split_at_checked(length as usize)?;
    *input = rest;
    Some(bytes)
}

impl Encode for DataRecord {
    fn size_hint(&self) -> usize {
        Compact(self.count).size_hint().saturating_add(self.entries.len())
    }

    fn encode_to<O: Output + ?Sized>(&self, output: &mut O) {
        Compact(self.count).encode_to(output);
        output.write(&self.entries);
    }
}

impl EncodeLike for DataRecord {}

/// Takes all of its input, so it can only stand alone, as a storage value does.
impl Decode for DataRecord {
    fn decode<I: Input>(input: &mut I) -> Result<Self, codec::Error> {
        let Compact(count) = Compact::<u32>::decode(input)?;
        let mut entries = alloc::vec![0; input.remaining_len()?.ok_or("a record needs an input of known length")?];
        input.read(&mut entries)?;

        // Sudo can store any bytes here.
        let mut record = Self { count, entries };
        let (found, end) = record.locate().fold((0, 0), |(found, _), entry| (found + 1, entry.span.end));
        record.entries.truncate(end);
        (found == count).then_some(record).ok_or("a record ends before its last entry".into())
    }
}

impl TypeInfo for DataRecord {
    type Identity = <Vec<DataEntry> as TypeInfo>::Identity;

    fn type_info() -> Type {
        Vec::<DataEntry>::type_info()
    }
}
