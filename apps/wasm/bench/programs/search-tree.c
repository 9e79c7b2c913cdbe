/* Builds, walks and frees a binary search tree: pointers, recursion and malloc. */
#include "common.h"

enum { NODES = 40000 };
struct node { struct node *left, *right; uint32_t key, count; };

static void insert(struct node **link, uint32_t key) {
  while (*link && (*link)->key != key) link = key < (*link)->key ? &(*link)->left : &(*link)->right;
  if (!*link) {
    *link = malloc(sizeof **link);
    **link = (struct node){.key = key};
  }
  (*link)->count++;
}

static uint32_t drain(struct node *node) {
  if (!node) return 0;
  uint32_t sum = drain(node->left) * 3 + drain(node->right) + node->key * node->count;
  free(node);
  return sum;
}

static uint32_t one_round(void) {
  struct node *root = NULL;
  for (int i = 0; i < NODES; i++) insert(&root, next_random() % (2 * NODES));
  return drain(root);
}
