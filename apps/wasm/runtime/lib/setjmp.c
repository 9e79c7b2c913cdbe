/* The three calls that LLVM makes in place of setjmp and longjmp. */
#ifdef __wasm_exception_handling__
#include <setjmp.h>

#define LONGJMP_TAG 1

/* An earlier clang defines the tag in each object that uses it. */
#if __clang_major__ >= 22
__asm__(".weak __c_longjmp\n.tagtype __c_longjmp i32\n__c_longjmp:\n");
#endif

void __wasm_setjmp(jmp_buf buffer, unsigned label, void *invocation) {
  buffer->__invocation = invocation;
  buffer->__label = label;
}

/* Where to go on in the function that has caught a longjmp; or 0, if the jump is to one further out. */
unsigned __wasm_setjmp_test(jmp_buf buffer, void *invocation) {
  return buffer->__invocation == invocation ? buffer->__label : 0;
}

void __wasm_longjmp(jmp_buf buffer, int value) {
  buffer->__thrown.__buffer = buffer;
  buffer->__thrown.__value = value ? value : 1;
  __builtin_wasm_throw(LONGJMP_TAG, &buffer->__thrown);
}
#endif
