package eventfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

const mostLineBytes = 1 << 20

func uncompressed(file io.Reader) (raw *bufio.Reader, compressed bool, err error) {
	raw = bufio.NewReaderSize(file, 64<<10)
	if start, _ := raw.Peek(2); string(start) != "\x1f\x8b" {
		return raw, false, nil
	}
	unzipped, err := gzip.NewReader(raw)
	if err != nil {
		return nil, true, err
	}
	return bufio.NewReader(unzipped), true, nil
}

// A text is a file as UTF-8, unless its encoding is unknown.
type text struct {
	*bufio.Reader
	lines *lineEnds
}

// asText undoes the encoding, which a byte-order mark overrides, and makes
// every line end in LF.
func asText(raw *bufio.Reader, encodingName string) (*text, error) {
	named := encoding.Nop
	switch start := peek(raw); {
	case bytes.HasPrefix(start, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("this workbook is encrypted or in the old xls format: save it as xlsx or CSV")
	case encodingName != "":
		found, err := htmlindex.Get(encodingName)
		if err != nil {
			return nil, usagef("--encoding: %q is not a name such as windows-1252", encodingName)
		}
		named = found
	case len(start) > 1 && start[1] == 0:
		named = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(start) > 1 && start[0] == 0:
		named = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	lines := &lineEnds{text: transform.NewReader(raw, unicode.BOMOverride(named.NewDecoder()))}
	return &text{bufio.NewReaderSize(lines, mostLineBytes+1), lines}, nil
}

// lineEnds turns CR and CRLF into LF, and refuses a line past the limit.
type lineEnds struct {
	text    io.Reader
	afterCR bool
	length  int
	// unlimited is for a reader that keeps a limit of its own.
	unlimited bool
}

func (l *lineEnds) Read(b []byte) (int, error) {
	n, err := l.text.Read(b)
	if l.afterCR || bytes.IndexByte(b[:n], '\r') >= 0 {
		n = l.dropReturns(b[:n])
	}
	if end := bytes.LastIndexByte(b[:n], '\n'); end >= 0 {
		l.length = n - end
		return n, err
	}
	l.length += n
	if l.length >= mostLineBytes && !l.unlimited {
		return n, fmt.Errorf("a line is longer than %d bytes", mostLineBytes)
	}
	return n, err
}

// dropReturns rewrites b in place, and returns its new length.
func (l *lineEnds) dropReturns(b []byte) int {
	kept := b[:0]
	for _, c := range b {
		if c == '\r' {
			kept = append(kept, '\n')
		} else if c != '\n' || !l.afterCR {
			kept = append(kept, c)
		}
		l.afterCR = c == '\r'
	}
	return len(kept)
}

// peek returns the next bytes that have arrived, without waiting on a pipe for more.
func peek(r *bufio.Reader) []byte {
	_, _ = r.Peek(1) // an error comes again at the next read
	arrived, _ := r.Peek(r.Buffered())
	return arrived
}

// clean returns a cell or a name as trimmed, composed UTF-8.
func (r *reading) clean(text string) string {
	if isASCII(text) {
		return strings.TrimSpace(text)
	}
	if !utf8.ValidString(text) {
		r.noteOncef("some text is not UTF-8 and was read as windows-1252; if names look wrong, give --encoding")
		text = mendUTF8(text)
	}
	return norm.NFC.String(strings.TrimSpace(text))
}

func composed(name []byte) []byte {
	if isASCII(name) {
		return name
	}
	return norm.NFC.Bytes(name)
}

func isASCII[Text string | []byte](text Text) bool {
	var all byte
	for i := range len(text) {
		all |= text[i]
	}
	return all < utf8.RuneSelf
}

// mendUTF8 reads the bytes that are not UTF-8 as windows-1252.
func mendUTF8(text string) string {
	var mended strings.Builder
	for i := 0; i < len(text); {
		letter, width := utf8.DecodeRuneInString(text[i:])
		if letter == utf8.RuneError && width == 1 {
			letter = charmap.Windows1252.DecodeByte(text[i])
			if letter == utf8.RuneError {
				letter = rune(text[i]) // bytes without a letter must still differ
			}
		}
		mended.WriteRune(letter)
		i += width
	}
	return mended.String()
}

// isComment also takes the fence of text that was copied from a README.
func isComment(line string) bool {
	if strings.HasPrefix(line, "#") {
		return !strings.HasPrefix(line, "#N/A")
	}
	return strings.HasPrefix(line, "//") || strings.HasPrefix(line, "```")
}
