//! Zeroed, shared words from the operating system, and prefetching.

use std::ops::{Deref, Range};
use std::sync::atomic::AtomicU64;

use memmap2::{MmapMut, MmapRaw};

/// The words in a cache line.
pub const LINE_WORDS: usize = 8;
/// The words in a huge page.
pub const HUGE_PAGE_WORDS: usize = (2 << 20) / 8;

/// A visited set cannot grow any further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

impl From<Exhausted> for rewnet_limits::Cause {
    fn from(_: Exhausted) -> Self {
        Self::Memory
    }
}

/// An array of atomic words, all zero at first and aligned to a cache line.
///
/// A large one is mapped. It then costs nothing until it is touched, gets huge pages, and can be
/// given back piece by piece. `skip` aligns it: in words on the heap, and in bytes in a mapping.
pub enum Words {
    Heap { words: Box<[AtomicU64]>, skip: usize, len: usize },
    Mapped { map: MmapRaw, skip: usize, len: usize },
}

impl Words {
    pub fn zeroed(len: usize) -> Result<Self, Exhausted> {
        if len < HUGE_PAGE_WORDS {
            let mut words = Vec::new();
            words.try_reserve_exact(len + LINE_WORDS).map_err(|_| Exhausted)?;
            words.resize_with(len + LINE_WORDS, AtomicU64::default);
            let words = words.into_boxed_slice();
            return Ok(Self::Heap {
                skip: words.as_ptr().align_offset(8 * LINE_WORDS) % LINE_WORDS,
                words,
                len,
            });
        }
        const HUGE: usize = 8 * HUGE_PAGE_WORDS;
        let bytes = (8 * len).next_multiple_of(HUGE);
        if bytes as u64 > rewnet_limits::room().mapped {
            return Err(Exhausted);
        }
        // An `MmapMut` gives its address only through a slice of bytes, which must not be written
        // while it is shared.
        let map_zeroes = |bytes| MmapMut::map_anon(bytes).map(MmapRaw::from).map_err(|_| Exhausted);
        let mut map = map_zeroes(bytes)?;
        // Recent kernels align such a mapping to a huge page; older ones need room to do it here.
        if map.as_ptr().align_offset(HUGE) != 0 {
            map = map_zeroes(bytes + HUGE)?;
        }
        // Only a hint: without huge pages the search is slower, not wrong.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self::Mapped { skip: map.as_ptr().align_offset(HUGE), map, len })
    }

    /// Gives back the memory of words that will not be read again.
    #[allow(unsafe_code)]
    pub fn discard(&self, words: Range<usize>) {
        #[cfg(target_os = "linux")]
        if let Self::Mapped { map, skip, len } = self {
            assert!(words.start.is_multiple_of(HUGE_PAGE_WORDS) && words.end <= *len);
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: the range is inside a private anonymous mapping, where the advice sets it to
            // zero. It is only ever seen as atomics, which may change under a shared reference.
            let _ = unsafe {
                map.unchecked_advise_range(advice, skip + 8 * words.start, 8 * words.len())
            };
        }
        #[cfg(not(target_os = "linux"))]
        let _ = words;
    }
}

impl Deref for Words {
    type Target = [AtomicU64];

    #[inline]
    #[allow(unsafe_code)]
    fn deref(&self) -> &[AtomicU64] {
        match self {
            Self::Heap { words, skip, len } => &words[*skip..][..*len],
            // SAFETY: `zeroed` mapped `len` writable words after `skip` bytes, aligned to a huge
            // page. Any bits are a valid atomic, the map lives as long as `self`, and nothing
            // writes to it but through these atomics.
            Self::Mapped { map, skip, len } => unsafe {
                std::slice::from_raw_parts(map.as_mut_ptr().add(*skip).cast(), *len)
            },
        }
    }
}

/// Starts to load a cache line, so that many misses can be under way at once.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch has no effect that a program can see, and every x86-64 has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch has no effect that a program can see.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
