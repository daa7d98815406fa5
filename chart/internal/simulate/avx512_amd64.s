#include "go_asm.h"
#include "textflag.h"

#define CONSTANT(value, register) MOVQ $value, AX; VPBROADCASTQ AX, register

// average = average·keep + the term at this offset in the drawn outcome.
// There is no fused multiply-add, so that Advance gives the same bits.
#define SMOOTH(offset, average) \
	KXNORB     K0, K0, K2; \
	VPXORQ     Z6, Z6, Z6; \
	VGATHERQPD (column_outcomes+offset)(SI)(Z5*1), K2, Z6; \
	VMULPD     Z8, average, average; \
	VADDPD     Z6, average, average

// func stepAVX512(l *lanes, t *Table, lower, upper float64, most int64, busy uint8) (steps int64, outside uint8)
TEXT ·stepAVX512(SB), NOSPLIT, $0-57
	MOVQ         l+0(FP), DI
	MOVQ         t+8(FP), BX
	MOVQ         Table_columns(BX), SI
	VMOVQ        Table_shift(BX), X7
	VBROADCASTSD Table_keep(BX), Z8
	VPBROADCASTQ Table_first(BX), Z16
	VBROADCASTSD Table_slope(BX), Z17
	VBROADCASTSD Table_base(BX), Z18
	VBROADCASTSD lower+16(FP), Z9
	VBROADCASTSD upper+24(FP), Z10
	MOVQ         most+32(FP), DX
	MOVBLZX      busy+40(FP), AX
	KMOVB        AX, K7
	CONSTANT(0x9e3779b97f4a7c15, Z11)
	CONSTANT(0xbf58476d1ce4e5b9, Z12)
	CONSTANT(0x94d049bb133111eb, Z13)
	CONSTANT(24, Z14) // the size of an outcome
	CONSTANT(const_indexMask, Z19)
	VMOVUPD      lanes_a(DI), Z0
	VMOVUPD      lanes_b(DI), Z1
	VMOVUPD      lanes_c(DI), Z2
	VMOVDQU64    lanes_random(DI), Z3
	XORQ         CX, CX

step:
	// Z4 = mix(random += stride)
	VPADDQ  Z11, Z3, Z3
	VPSRLQ  $30, Z3, Z4
	VPXORQ  Z3, Z4, Z4
	VPMULLQ Z12, Z4, Z4
	VPSRLQ  $27, Z4, Z5
	VPXORQ  Z5, Z4, Z4
	VPMULLQ Z13, Z4, Z4

	// Z5 = the outcome's offset and Z20 its index: the alias's where Z4 >= threshold
	VPSRLQ     X7, Z4, Z20
	VPSLLQ     $6, Z20, Z5
	KXNORB     K0, K0, K2
	VPXORQ     Z6, Z6, Z6
	VPGATHERQQ column_threshold(SI)(Z5*1), K2, Z6
	VPCMPUQ    $5, Z6, Z4, K1
	VPADDQ     Z14, Z5, K1, Z5
	VPANDQ     Z19, Z6, K1, Z20

	SMOOTH(0, Z0)
	SMOOTH(8, Z1)
	VPADDQ    Z16, Z20, Z20
	VCVTQQ2PD Z20, Z20
	VMULPD    Z17, Z20, Z20
	VADDPD    Z18, Z20, Z20
	VMULPD    Z8, Z2, Z2
	VADDPD    Z20, Z2, Z2
	INCQ      CX

	// K3 = a > upper·b·c, K4 = a < lower·b·c
	VMULPD   Z2, Z1, Z4
	VMULPD   Z10, Z4, Z5
	VMULPD   Z9, Z4, Z4
	VCMPPD   $0x1e, Z5, Z0, K7, K3
	VCMPPD   $0x11, Z4, Z0, K7, K4
	KORTESTB K3, K4
	JNZ      done
	CMPQ     CX, DX
	JLT      step

done:
	VMOVUPD   Z0, lanes_a(DI)
	VMOVUPD   Z1, lanes_b(DI)
	VMOVUPD   Z2, lanes_c(DI)
	VMOVDQU64 Z3, lanes_random(DI)
	KORB      K3, K4, K3
	KMOVB     K3, AX
	MOVQ      CX, steps+48(FP)
	MOVB      AX, outside+56(FP)
	VZEROUPPER
	RET
