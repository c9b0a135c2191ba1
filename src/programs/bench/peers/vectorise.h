/* Molt picks its instruction set at run time, so the peers' inner loops do the same. */
#ifndef VECTORISE_H
#define VECTORISE_H

#include <stdlib.h> /* for __GLIBC__, whose loader makes the choice */

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
  #define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
  #define VECTORISED
#endif

#endif
