/* The stack switches behind context.c and threads/virtual.c, which give their contracts. The word at `top` holds the stack
 * pointer of the scheduler, whose registers are saved there. */

#if defined(__x86_64__)

#define SAVE push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15; sub $8, %rsp
#define RESTORE add $8, %rsp; pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
#define LAST_FRAME .cfi_undefined rip

#elif defined(__aarch64__)

#define PAIRS(op) \
    op x29, x30, [sp]; op x19, x20, [sp, 16]; op x21, x22, [sp, 32]; op x23, x24, [sp, 48]; \
    op x25, x26, [sp, 64]; op x27, x28, [sp, 80]; op d8, d9, [sp, 96]; op d10, d11, [sp, 112]; \
    op d12, d13, [sp, 128]; op d14, d15, [sp, 144]
#define SAVE sub sp, sp, 160; PAIRS(stp)
#define RESTORE PAIRS(ldp); add sp, sp, 160
#define LAST_FRAME .cfi_undefined x30

#else
#error "The engine runs on x86-64 and AArch64."
#endif

#define FUNCTION(name) .globl name; .hidden name; .type name, %function; .p2align 4; name: .cfi_startproc; LAST_FRAME
#define END(name) .cfi_endproc; .size name, . - name

    .text

#if defined(__x86_64__)

FUNCTION(jist_switch_enter)
    SAVE
    mov %rsp, (%rsi)
    jmp jist_switch_restart
END(jist_switch_enter)

FUNCTION(jist_switch_restart)
    mov %rsi, %rsp
    call *%rdx
    mov (%rsp), %rsp
    RESTORE
    ret
END(jist_switch_restart)

FUNCTION(jist_switch_suspend)
    SAVE
    mov %rdi, %rbx
    mov %rsi, %r12
    mov %rdx, %r13
    mov %rsp, %rsi
    call *%rcx
    mov %rbx, %rdi
    mov %r12, %rsi
    mov %r13, %rdx
    jmp jist_switch_restart
END(jist_switch_suspend)

FUNCTION(jist_switch_resume)
    mov %rdx, %rsp
    call *%rcx
    mov %rax, %rsp
    RESTORE
    /* A return would be predicted from the calls that were just abandoned. */
    pop %rcx
    jmp *%rcx
END(jist_switch_resume)

FUNCTION(jist_switch_call)
    push %rbx
    mov %rsp, %rbx
    mov %rsp, (%rcx)
    mov %rsi, %rsp
    call *%rdx
    mov %rbx, %rsp
    pop %rbx
    ret
END(jist_switch_call)

FUNCTION(jist_switch_swap)
    SAVE
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    RESTORE
    ret
END(jist_switch_swap)

FUNCTION(jist_switch_begin)
    SAVE
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    mov %rcx, %rdi
    call *%rdx
    ud2
END(jist_switch_begin)

#else

FUNCTION(jist_switch_enter)
    SAVE
    mov x9, sp
    str x9, [x1]
    b jist_switch_restart
END(jist_switch_enter)

FUNCTION(jist_switch_restart)
    mov sp, x1
    blr x2
    ldr x9, [sp]
    mov sp, x9
    RESTORE
    ret
END(jist_switch_restart)

FUNCTION(jist_switch_suspend)
    SAVE
    mov x19, x0
    mov x20, x1
    mov x21, x2
    mov x1, sp
    blr x3
    mov x0, x19
    mov x1, x20
    mov x2, x21
    b jist_switch_restart
END(jist_switch_suspend)

FUNCTION(jist_switch_resume)
    mov sp, x2
    blr x3
    mov sp, x0
    RESTORE
    ret
END(jist_switch_resume)

FUNCTION(jist_switch_call)
    stp x19, x30, [sp, -16]!
    mov x19, sp
    str x19, [x3]
    mov sp, x1
    blr x2
    mov sp, x19
    ldp x19, x30, [sp], 16
    ret
END(jist_switch_call)

FUNCTION(jist_switch_swap)
    SAVE
    mov x9, sp
    str x9, [x0]
    mov sp, x1
    RESTORE
    ret
END(jist_switch_swap)

FUNCTION(jist_switch_begin)
    SAVE
    mov x9, sp
    str x9, [x0]
    mov sp, x1
    mov x0, x3
    blr x2
    brk 0
END(jist_switch_begin)

#endif

    .section .note.GNU-stack, "", %progbits
