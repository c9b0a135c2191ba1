/* What people write in an expression and muParser refuses or, worse, reads as something else. */
#ifndef SPELLING_H
#define SPELLING_H

typedef struct {
  const char *at;     /* in the text */
  const char *reason; /* NULL if there is no mistake */
} Mistake;

/* Rewrites x**2, sin (x) and the letter pi, without moving the other characters. */
void SpellingNormalize(char *text);

/* The first thing that muParser would accept with a meaning that nobody intends. */
Mistake SpellingFindMistake(const char *text);

#endif
