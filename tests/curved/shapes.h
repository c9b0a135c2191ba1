/* Level sets in the box [-1, 1]^dim. Some have a parameter p. */
#ifndef MOLT_TESTS_SHAPES_H
#define MOLT_TESTS_SHAPES_H

typedef double ShapeFn(const double x[3], double p);

ShapeFn Ball;    /* of radius p about the origin */
ShapeFn Ellipse; /* tilted and off centre */
ShapeFn Annulus;
ShapeFn Flower;  /* five petals, so that lines have up to three segments */
ShapeFn Holes;   /* the whole box but for three round holes */
ShapeFn Corner;  /* a disc of radius p about the box's low corner */
ShapeFn Square;  /* of half width p */
ShapeFn Keyhole; /* a disc with a straight arm of width p that starts just below y = 0 */
ShapeFn Sliver;  /* a tilted ellipse whose width is p */
ShapeFn Islands; /* many small parts */
ShapeFn Blob;    /* smooth and random, with the seed p */

#endif
