//! A hash table that is quick without optimisation, where std's is not.

use super::Id;

pub(super) type Key = [u64; 5];

/// What a key that was never set has.
pub(super) const VACANT: Id = Id::MAX;

/// Open addressing, at most half full.
pub(super) struct Table {
    slots: Box<[(Key, Id)]>,
    count: usize,
}

impl Table {
    pub fn new() -> Self {
        Self { slots: Box::new([([0; 5], VACANT); 64]), count: 0 }
    }

    #[inline(always)]
    fn slot(&self, key: &Key) -> usize {
        let (mut hash, mut word) = (0u64, 0);
        while word < 5 {
            hash = (hash ^ hash >> 29 ^ key[word]).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            word += 1;
        }
        let last = self.slots.len() - 1;
        let mut at = (hash >> 32) as usize & last;
        while self.slots[at].1 != VACANT && self.slots[at].0 != *key {
            at = (at + 1) & last;
        }
        at
    }

    #[inline(always)]
    pub fn get(&self, key: &Key) -> Id {
        self.slots[self.slot(key)].1
    }

    /// Sets a key that is vacant.
    pub fn set(&mut self, key: Key, value: Id) {
        self.count += 1;
        if 2 * self.count > self.slots.len() {
            let larger = vec![([0; 5], VACANT); 4 * self.slots.len()].into();
            for entry in std::mem::replace(&mut self.slots, larger) {
                if entry.1 != VACANT {
                    self.slots[self.slot(&entry.0)] = entry;
                }
            }
        }
        self.slots[self.slot(&key)] = (key, value);
    }
}
