/* setjmp and longjmp. The compiler turns them into WebAssembly's exceptions, with the help of lib/setjmp.c. */
#ifndef _SETJMP_H
#define _SETJMP_H

#ifndef __wasm_exception_handling__
#error "setjmp needs clang 19 or later"
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct __jmp_buf_tag {
  /* Which call of which function, and which setjmp in it. */
  void *__invocation;
  unsigned __label;
  /* What longjmp throws. */
  struct {
    void *__buffer;
    int __value;
  } __thrown;
} jmp_buf[1];

int setjmp(jmp_buf buffer) __attribute__((__returns_twice__));
void longjmp(jmp_buf buffer, int value) __attribute__((__noreturn__));

/* There is no signal mask to save. */
typedef jmp_buf sigjmp_buf;
#define _setjmp setjmp
#define _longjmp longjmp
#define sigsetjmp(buffer, saves_mask) setjmp(buffer)
#define siglongjmp longjmp

#ifdef __cplusplus
}
#endif

#endif
