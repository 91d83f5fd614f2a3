//! The program's allocator: mimalloc, set up to work under a limit on address space.
//!
//! By default mimalloc maps a gibibyte at once, which `ulimit -v` counts as used. And by default
//! Rust aborts when an allocation fails, where we want to print what the run has found.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::ffi::{c_int, c_long};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use mimalloc::MiMalloc;

/// `mi_option_arena_reserve` in `mimalloc.h`: the kibibytes that are mapped at first. It grows by itself.
const ARENA_RESERVE: c_int = 23;
const ARENA_KIBIBYTES: c_long = 32 << 10;

unsafe extern "C" {
    safe fn mi_option_set_default(option: c_int, value: c_long);
}

/// glibc would map 64 MiB for each thread, although only C code uses its heap.
fn use_one_glibc_arena() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const M_ARENA_MAX: c_int = -8;
        unsafe extern "C" {
            safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        }
        mallopt(M_ARENA_MAX, 1);
    }
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;
/// The runtime allocates before `main`, on the only thread that there is then.
static IS_SET_UP: AtomicBool = AtomicBool::new(false);

#[inline]
fn allocate_or_exit(allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if !IS_SET_UP.load(Relaxed) {
        IS_SET_UP.store(true, Relaxed);
        mi_option_set_default(ARENA_RESERVE, ARENA_KIBIBYTES);
        use_one_glibc_arena();
    }
    let address = allocate();
    if address.is_null() {
        crate::watch::give_up(&rewnet::Limit::Memory);
    }
    address
}

// SAFETY: each call goes to mimalloc unchanged, and returns its result or ends the process.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract of this method.
        allocate_or_exit(|| unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract of this method.
        allocate_or_exit(|| unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, address: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the contract of this method.
        allocate_or_exit(|| unsafe { MiMalloc.realloc(address, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the contract of this method.
        unsafe { MiMalloc.dealloc(address, layout) }
    }
}
