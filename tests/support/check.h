/* A test program defines RunTests(). It fails if that returns an error or if any CHECK is false. */
#ifndef MOLT_TESTS_CHECK_H
#define MOLT_TESTS_CHECK_H

#include <molt.h>
#include <stdbool.h>

PetscErrorCode RunTests(void);

/* Prints the printf-style description, marked as met or failed, and goes on. */
#define CHECK(condition, ...) Check((condition), __VA_ARGS__)
void Check(bool met, const char format[], ...) __attribute__((format(printf, 2, 3)));

/* The call must fail on this rank, with a message that contains the text. */
#define CHECK_ERROR(call, text) (ExpectError(), CheckError((call), (text)))
void ExpectError(void);
void CheckError(PetscErrorCode code, const char text[]);

int Rank(void);

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* A seeded number in [-1, 1] for each index. */
double Noise(unsigned long long index);

#endif
