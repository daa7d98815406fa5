package glob

// Overlap reports whether some text fits both patterns.
func Overlap(first, second string) bool {
	a, b := []rune(first), []rune(second)
	// fits[i][j] says so of a[i:] and b[j:].
	fits := make([][]bool, len(a)+2)
	for i := range fits {
		fits[i] = make([]bool, len(b)+2)
	}
	for i := len(a); i >= 0; i-- {
		for j := len(b); j >= 0; j-- {
			switch {
			case i < len(a) && a[i] == '*', j < len(b) && b[j] == '*':
				fits[i][j] = fits[i+1][j] || fits[i][j+1]
			case i == len(a) || j == len(b):
				fits[i][j] = i == len(a) && j == len(b)
			default:
				fits[i][j] = (a[i] == b[j] || a[i] == '?' || b[j] == '?') && fits[i+1][j+1]
			}
		}
	}
	return fits[0][0]
}
