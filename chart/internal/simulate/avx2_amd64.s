#include "go_asm.h"
#include "textflag.h"

// The eight lanes are two halves of four, at the offsets 0 and 32 in each array.
// Outcomes are fetched with plain loads, as gathers are slow on many processors
// that have only AVX2.

#define CONSTANT(name, value) \
	DATA  name<>+0(SB)/8, $value; \
	DATA  name<>+8(SB)/8, $value; \
	DATA  name<>+16(SB)/8, $value; \
	DATA  name<>+24(SB)/8, $value; \
	GLOBL name<>(SB), RODATA|NOPTR, $32

CONSTANT(stride, 0x9e3779b97f4a7c15)
CONSTANT(firstFactor, 0xbf58476d1ce4e5b9)
CONSTANT(firstSwapped, 0x1ce4e5b9bf58476d)
CONSTANT(secondFactor, 0x94d049bb133111eb)
CONSTANT(secondSwapped, 0x133111eb94d049bb)
CONSTANT(highWord, 0xffffffff00000000)

// The scratch space at R8 has each lane's next random number, and its column's address.
#define NUMBERS 0
#define COLUMNS 64

// Y8 *= factor, from the products of their 32-bit words.
#define MULTIPLY(factor, swapped) \
	VPMULLD  swapped<>(SB), Y8, Y9; \
	VPMULUDQ factor<>(SB), Y8, Y8; \
	VPSLLQ   $32, Y9, Y10; \
	VPAND    highWord<>(SB), Y9, Y9; \
	VPADDQ   Y10, Y8, Y8; \
	VPADDQ   Y9, Y8, Y8

// Puts mix(random += stride), and its column, in the scratch space.
#define DRAW(half, random) \
	VPADDQ  stride<>(SB), random, random; \
	VPSRLQ  $30, random, Y8; \
	VPXOR   random, Y8, Y8; \
	MULTIPLY(firstFactor, firstSwapped); \
	VPSRLQ  $27, Y8, Y9; \
	VPXOR   Y9, Y8, Y8; \
	MULTIPLY(secondFactor, secondSwapped); \
	VMOVDQA Y8, (NUMBERS+half)(R8); \
	VPSRLVQ Y13, Y8, Y8; \
	VPSLLQ  $6, Y8, Y8; \
	VPADDQ  Y14, Y8, Y8; \
	VMOVDQA Y8, (COLUMNS+half)(R8)

// Points column at a lane's column, or one outcome further if it drew the alias.
#define CHOOSE(lane, column) \
	MOVQ    (NUMBERS+lane)(R8), AX; \
	MOVQ    (COLUMNS+lane)(R8), column; \
	LEAQ    ratio__size(column), BX; \
	CMPQ    AX, column_threshold(column); \
	CMOVQCC BX, column

// Loads two terms of the outcomes of lanes 0 and 2 into Y8, and of 1 and 3 into Y9.
#define FETCH(term) \
	VMOVUPD     (column_outcomes+term)(R9), X8; \
	VMOVUPD     (column_outcomes+term)(R10), X9; \
	VINSERTF128 $1, (column_outcomes+term)(R11), Y8, Y8; \
	VINSERTF128 $1, (column_outcomes+term)(R12), Y9, Y9

// average = average·keep + the first or the second of the terms fetched.
// There is no fused multiply-add, so that Advance gives the same bits.
#define SMOOTH(unpack, average) \
	unpack Y9, Y8, Y10; \
	VMULPD Y12, average, average; \
	VADDPD Y10, average, average

// Takes a step, and sets a bit of outside where a > upper·b·c or a < lower·b·c.
// The next step's draw fills the wait for this one's outcomes.
#define STEP(half, a, b, c, random, outside) \
	CHOOSE(half+0, R9); \
	CHOOSE(half+8, R10); \
	CHOOSE(half+16, R11); \
	CHOOSE(half+24, R12); \
	DRAW(half, random); \
	FETCH(ratio_A); \
	SMOOTH(VUNPCKLPD, a); \
	SMOOTH(VUNPCKHPD, b); \
	FETCH(ratio_B); \
	SMOOTH(VUNPCKHPD, c); \
	VMULPD    c, b, Y8; \
	VMULPD    (lanes_upper+half)(DI), Y8, Y9; \
	VMULPD    (lanes_lower+half)(DI), Y8, Y8; \
	VCMPPD    $0x1e, Y9, a, Y9; \
	VCMPPD    $0x11, Y8, a, Y8; \
	VORPD     Y9, Y8, Y8; \
	VMOVMSKPD Y8, outside

// func stepAVX2(l *lanes, t *Table, most int64, busy uint8) (steps int64, outside uint8)
TEXT ·stepAVX2(SB), NOSPLIT, $160-41
	MOVQ         l+0(FP), DI
	MOVQ         t+8(FP), BX
	LEAQ         31(SP), R8
	ANDQ         $-32, R8
	VBROADCASTSD Table_keep(BX), Y12
	VPBROADCASTQ Table_shift(BX), Y13
	VPBROADCASTQ Table_columns(BX), Y14
	VMOVUPD      lanes_a(DI), Y0
	VMOVUPD      lanes_b(DI), Y1
	VMOVUPD      lanes_c(DI), Y2
	VMOVDQU      lanes_random(DI), Y3
	VMOVUPD      (lanes_a+32)(DI), Y4
	VMOVUPD      (lanes_b+32)(DI), Y5
	VMOVUPD      (lanes_c+32)(DI), Y6
	VMOVDQU      (lanes_random+32)(DI), Y7
	MOVBLZX      busy+24(FP), R13
	XORQ         CX, CX

	// The draws are a step ahead, so that no step waits for its own.
	DRAW(0, Y3)
	DRAW(32, Y7)

step:
	STEP(0, Y0, Y1, Y2, Y3, SI)
	STEP(32, Y4, Y5, Y6, Y7, DX)
	INCQ CX
	SHLL $4, DX
	ORL  SI, DX
	ANDL R13, DX
	JNZ  done
	CMPQ CX, most+16(FP)
	JLT  step

done:
	VPSUBQ  stride<>(SB), Y3, Y3
	VPSUBQ  stride<>(SB), Y7, Y7
	VMOVUPD Y0, lanes_a(DI)
	VMOVUPD Y1, lanes_b(DI)
	VMOVUPD Y2, lanes_c(DI)
	VMOVDQU Y3, lanes_random(DI)
	VMOVUPD Y4, (lanes_a+32)(DI)
	VMOVUPD Y5, (lanes_b+32)(DI)
	VMOVUPD Y6, (lanes_c+32)(DI)
	VMOVDQU Y7, (lanes_random+32)(DI)
	MOVQ    CX, steps+32(FP)
	MOVB    DX, outside+40(FP)
	VZEROUPPER
	RET
