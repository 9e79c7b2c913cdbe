/** C as people write it: loosely typed, with headers that it does not need, for whichever compiler they have. */
import { describe, expect, test } from 'vitest'
import { compile, findToolchain } from '../../src/cc.ts'
import { compileText, toolchain } from '../c.ts'
import { here, outcomeOf } from './support.ts'

const HEADERS = 'pthread stdio stdlib string time unistd signal ucontext sys/wait sys/mman sys/time mem'.split(' ')
const program = (source) => compileText(`${HEADERS.map((name) => `#include <${name}.h>\n`).join('')}#line 1\n${source}`)

describe.skipIf(!toolchain)('everyday C', () => {
  test.for(['clang-14', 'clang-19', undefined])(
    'has thread-locals, atomics and <threads.h> with %s',
    async (clang, { skip }) => {
      const env = { ...process.env, MEM_CC: clang ?? process.env.MEM_CC }
      await findToolchain(env).catch(() => skip(`${clang} is not installed`))
      const { bytes } = await compile(['thread-locals.c'], { cwd: here, env })
      // As it prints with gcc and glibc.
      expect(outcomeOf(bytes)).toMatchObject({ status: 0, output: '57 107 157 1 300 1 6 3\n' })
    },
  )

  test('may hand pthreads functions that lack the parameter or the result', async () => {
    const bytes = await program(`pthread_once_t once; pthread_key_t key;
      int first() { return putchar('o'); }
      void handler() { putchar('h'); }
      int destructor(char *text) { return putchar(*text); }
      void *bare() { pthread_once(&once, (void *)first); pthread_setspecific(key, "d");
        pthread_cleanup_push((void *)handler, 0); pthread_cleanup_pop(1); return "b"; }
      void silent(char *text) { putchar(*text); }
      int main() { pthread_t t; void *result; pthread_key_create(&key, (void *)destructor);
        pthread_create(&t, 0, (void *)bare, 0); pthread_join(t, &result);
        pthread_create(&t, 0, (void *)silent, result); pthread_join(t, &result); return result != 0; }`)
    expect(outcomeOf(bytes)).toMatchObject({ status: 0, output: 'ohdb' })
  })

  test('fails to link, by name, only if it calls what its headers declare', async () => {
    const source = `int main(void) { struct sigaction action = {.sa_flags = SA_SIGINFO}; ucontext_t context;
      sigaction(SIGSEGV, &action, 0); getcontext(&context); return waitpid(-1, 0, WNOHANG); }`
    const { diagnostics } = await program(source).catch((error) => error)
    expect(diagnostics.match(/(?<=undefined symbol: )\w+/g).sort()).toEqual(['getcontext', 'sigaction', 'waitpid'])
  })

  test('can ask for the local time', async () => {
    const bytes = await program('int main(void) { return localtime(&(time_t){5 * 3600})->tm_hour; }')
    expect(outcomeOf(bytes).status).toBe(5)
  })

  test('can ask a thread where its stack is', async () => {
    const bytes = await program(`void *look(void *_) { pthread_attr_t a; char *stack; size_t size;
        pthread_getattr_np(pthread_self(), &a); pthread_attr_getstack(&a, (void **)&stack, &size);
        return (void *)((char *)&a > stack && (char *)&a < stack + size ? size >> 20 : 0); }
      int main(void) { pthread_t t; void *mib; pthread_create(&t, 0, look, 0); pthread_join(t, &mib); return (int)mib + (int)look(0); }`)
    expect(outcomeOf(bytes).status).toBe(8 + 8)
  })

  test('may put myallocate in the place of malloc, and print from threads, checked and recorded', async () => {
    const bytes = await program(`#define malloc(x) myallocate(x, __FILE__, __LINE__, THREADREQ)
      #define free(x) mydeallocate(x, __FILE__, __LINE__, THREADREQ)
      void *work(void *id) { char *text = malloc(5000); sprintf(text, "%d", (int)id); sched_yield();
        printf("%s", text); free(text); return memcpy(shalloc(4), &id, 4); }
      int main(void) { pthread_t t[3]; int *result; printf("go ");
        for (int i = 0; i < 3; i++) pthread_create(t + i, 0, work, (void *)i);
        for (int i = 0; i < 3; i++) { pthread_join(t[i], (void **)&result); printf("%d", *result); free(result); } }`)
    for (const preset of ['standard', 'paged', 'contiguous', 'blocks', 'compact']) {
      let trace = ''
      const recordHeap = (text) => {
        trace += Buffer.from(text)
      }
      expect(outcomeOf(bytes, { preset, check: true, recordHeap })).toMatchObject({ status: 0, output: 'go 012012' })
      expect(
        trace
          .match(/^[af](?= )/gm)
          .sort()
          .join(''),
      ).toBe('aaaaaaffffff')
    }
  })
})
