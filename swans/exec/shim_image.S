/* The built shim, so that the simulator needs no file beside it. */
    .section .rodata
    .globl swans_shim_start, swans_shim_end
    .hidden swans_shim_start, swans_shim_end
swans_shim_start:
    .incbin SHIM_FILE
swans_shim_end:

    .section .note.GNU-stack, "", %progbits
