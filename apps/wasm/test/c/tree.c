/* A search tree of blocks that grow, shrink and go, in a seeded order. */
#include <stdio.h>
#include <stdlib.h>

struct node {
  struct node *left, *right;
  unsigned key, count, values[];
};

static unsigned seed = 1;

static unsigned below(unsigned limit) { return (seed = seed * 1664525 + 1013904223) / 256 % limit; }

static unsigned long long destroy(struct node *node) {
  if (!node) return 1;
  unsigned long long hash = destroy(node->left) * 31 + node->key;
  for (unsigned i = 0; i < node->count; i++) hash = hash * 33 + node->values[i];
  hash += destroy(node->right);
  free(node);
  return hash;
}

int main(void) {
  struct node *root = NULL;
  for (int step = 0; step < 2000; step++) {
    unsigned key = below(500), count = below(400);
    struct node **link = &root;
    while (*link && (*link)->key != key) link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    if (!*link) *link = calloc(1, sizeof **link);
    struct node *node = *link = realloc(*link, sizeof *node + count * sizeof(unsigned));
    for (node->key = key; node->count < count;) node->values[node->count++] = below(1000);
    node->count = count;
    if (step % 400 == 399) printf("%llx\n", destroy(node->right)), node->right = NULL;
  }
  printf("%llx\n", destroy(root));
}
