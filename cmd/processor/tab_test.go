//go:build integration

package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

var screenshots = flag.String("screenshots", "", "a `folder` for pictures of the pages that the browser tests visit")

// A tab is one of a headless Chromium.
type tab struct {
	*testing.T
	ctx context.Context
}

func openTab(t *testing.T) tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.WSURLReadTimeout(time.Minute))
	if os.Geteuid() == 0 { // Chromium refuses to run as root otherwise
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	t.Cleanup(cancel)
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(closeBrowser)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	b := tab{t, ctx}
	b.do(chromedp.EmulateViewport(1200, 800))
	return b
}

func (b tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	check(b.T, chromedp.Do(b.ctx, actions...))
}

func (b tab) visit(address string) {
	b.Helper()
	b.do(chromedp.Navigate(address))
}

// holds waits for an expression in the page to be true.
func (b tab) holds(expression string) {
	b.Helper()
	defer func() {
		if b.Failed() {
			text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText"))
			b.Logf("the page says:\n%.2000s", text)
		}
	}()
	testbed.Await(b, expression, func() bool {
		yes, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](expression))
		return err == nil && yes
	})
}

// says waits until an element that a selector finds shows each phrase.
func (b tab) says(selector string, phrases ...string) {
	b.Helper()
	for _, phrase := range phrases {
		b.holds(fmt.Sprintf(`[...document.querySelectorAll(%q)].some(e => e.checkVisibility() && e.innerText.includes(%q))`, selector, phrase))
	}
}

func (b tab) has(n int, selector string) {
	b.Helper()
	b.holds(fmt.Sprintf(`document.querySelectorAll(%q).length == %d`, selector, n))
}

// click finds its element and clicks it in one step, as the page may refresh itself between two.
func (b tab) click(selector, text string) {
	b.Helper()
	b.holds(fmt.Sprintf(`document.readyState == "complete" && (e => !!e && !e.click())([...document.querySelectorAll(%q)].find(e => e.checkVisibility() && e.innerText.includes(%q)))`, selector, text))
}

func (b tab) types(selector, text string) {
	b.Helper()
	b.do(chromedp.SendKeys(chromedp.CSS(selector), text))
}

// fits checks the page at a phone's width and a desktop's, dark and light: nothing sticks
// out, every plot is drawn, and no user's text has become markup.
func (b tab) fits(name string) {
	b.Helper()
	for _, width := range []int64{375, 1200} {
		for _, scheme := range []string{"dark", "light"} {
			b.do(chromedp.EmulateViewport(width, 800))
			_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}})
			check(b.T, err)
			b.holds(`!document.querySelector("b") && document.documentElement.scrollWidth <= innerWidth`)
			b.holds(`[...document.querySelectorAll(".plot")].map(p => p.querySelector("canvas")).every(c => c.getContext("2d").getImageData(0, 0, c.width, c.height).data.some(byte => byte))`)
			if *screenshots != "" {
				picture := must(chromedp.Run(b.ctx, chromedp.FullScreenshot(100)))
				check(b.T, os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d-%s.png", name, width, scheme)), picture, 0o600))
			}
		}
	}
}
