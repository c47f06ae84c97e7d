//! Fibers on x86-64.

use std::arch::asm;
use std::cell::Cell;
use std::ops::Range;

use super::{Body, Context};

/// It is at the base of the stack, and holds the stack pointer of whichever side is waiting.
pub struct Exit {
    waiting: Cell<usize>,
    body: Body,
}

pub struct Fiber(*const Exit);

/// The first words of a stack, as if `start` had been called by nothing and was waiting.
#[repr(C)]
struct Base {
    target: extern "sysv64" fn(Context, *const Exit) -> !,
    return_address: usize,
    exit: Exit,
}

impl Fiber {
    /// # Safety
    /// The memory of `stack` is the fiber's own for as long as it is used. Its end is aligned.
    pub unsafe fn new(stack: Range<usize>, body: Body) -> Fiber {
        const _: () = assert!(size_of::<Base>().is_multiple_of(16));
        let base = (stack.end - size_of::<Base>()) as *mut Base;
        let waiting = Cell::new(base as usize);
        // SAFETY: the caller's promise.
        unsafe {
            base.write(Base {
                target: start,
                return_address: 0,
                exit: Exit { waiting, body },
            });
            Fiber(&raw const (*base).exit)
        }
    }

    /// # Safety
    /// It is not running, and its body has not ended.
    #[inline(always)]
    pub unsafe fn enter(&mut self, context: Context) {
        // SAFETY: the two directions are alike, and it is the fiber that waits.
        unsafe { (*self.0).leave(context) }
    }
}

extern "sysv64" fn start(context: Context, exit: *const Exit) -> ! {
    // SAFETY: the exit is on this stack, and whoever entered it is waiting.
    unsafe {
        ((*exit).body)(context, exit);
        (*exit).leave(context);
    }
    unreachable!("a fiber that has ended is not entered");
}

impl Exit {
    /// # Safety
    /// The other side is waiting here. For all but `Fiber::enter`, the caller is on the fiber.
    #[inline(always)]
    pub unsafe fn leave(&self, context: Context) {
        // SAFETY: the other side waits with an address to jump to on top of its stack. The two
        // registers that cannot be declared as clobbered are saved.
        unsafe {
            asm!(
                "push rbp",
                "push rbx",
                "lea rax, [rip + 2f]",
                "push rax",
                "mov rax, [rdx]",
                "mov [rdx], rsp",
                "lea rsp, [rax + 8]",
                "jmp [rax]",
                "2:",
                "pop rbx",
                "pop rbp",
                in("rdi") context,
                in("rsi") self,
                in("rdx") self.waiting.as_ptr(),
                lateout("r12") _, lateout("r13") _, lateout("r14") _, lateout("r15") _,
                clobber_abi("sysv64"),
            );
        }
    }
}
