package state

import (
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"
)

// Spell returns numbers as keys and settings hold them: "1 0.5 NaN". Each has the
// fewest digits that read back exactly. This is part of the saved format.
func Spell(numbers ...float64) string {
	words := make([]string, len(numbers))
	for i, x := range numbers {
		words[i] = strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strings.Join(words, " ")
}

// Checksum returns eight hexadecimal digits that stand for a long text in a key.
func Checksum(text string) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(text))) }
