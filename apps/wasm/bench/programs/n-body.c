/* Gravity between a few bodies: the fields of structs, and floating point. */
#include <math.h>
#include "common.h"

enum { BODIES = 64, STEPS = 400 };
static struct body { double position[3], velocity[3], mass; } bodies[BODIES];

static void pull(struct body *a, struct body *b) {
  double apart[3], square = 1;
  for (int axis = 0; axis < 3; axis++) {
    apart[axis] = a->position[axis] - b->position[axis];
    square += apart[axis] * apart[axis];
  }
  double force = 0.01 / (square * sqrt(square));
  for (int axis = 0; axis < 3; axis++) {
    a->velocity[axis] -= apart[axis] * b->mass * force;
    b->velocity[axis] += apart[axis] * a->mass * force;
  }
}

static uint32_t one_round(void) {
  for (int i = 0; i < BODIES; i++) {
    bodies[i] = (struct body){.mass = 1 + next_random() % 8};
    for (int axis = 0; axis < 3; axis++) bodies[i].position[axis] = next_random() % 100;
  }
  for (int step = 0; step < STEPS; step++)
    for (int i = 0; i < BODIES; i++) {
      for (int j = i + 1; j < BODIES; j++) pull(&bodies[i], &bodies[j]);
      for (int axis = 0; axis < 3; axis++) bodies[i].position[axis] += 0.01 * bodies[i].velocity[axis];
    }
  return 1000 * fabs(bodies[0].position[0]);
}
