/* The optimiser drops a division by a zero that it can see. By default the compiler calls this first, which traps. */
void __ubsan_handle_divrem_overflow_minimal_abort(void) {
  static volatile int dividend = 1, zero;
  dividend /= zero;
}
