//! Memory for a long column of results.
//!
//! Faulting it in 4 KiB at a time costs more than most expressions do, so on Linux it is asked for
//! in huge pages, as NumPy asks for its arrays. That makes `"a" * 2.0` three times as fast.

/// Makes room for `total` cells in all.
pub(super) fn reserve<T>(cells: &mut Vec<T>, total: usize) {
    if total > cells.capacity() {
        cells.reserve(total - cells.len());
        #[cfg(target_os = "linux")]
        prefer_huge_pages(cells);
    }
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
fn prefer_huge_pages<T>(cells: &mut Vec<T>) {
    const PAGE: usize = 4 << 10;
    const WORTH_IT: usize = 4 << 20;
    let (start, bytes) = (cells.as_mut_ptr().cast::<u8>(), cells.capacity() * size_of::<T>());
    if bytes >= WORTH_IT {
        let slack = start.addr() % PAGE;
        // SAFETY: this advice changes no memory's content or access, and may be refused freely.
        unsafe {
            libc::madvise(start.wrapping_sub(slack).cast(), bytes + slack, libc::MADV_HUGEPAGE)
        };
    }
}
