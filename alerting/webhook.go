package alerting

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/post"
)

type webhook struct{ *config.Webhook }

func (w webhook) requests(notices []Notice, now time.Time) ([]post.Request, error) {
	secret, err := w.Secret.Read()
	if err != nil {
		return nil, err
	}
	r, err := post.JSON(w.URL, notices[0].Alarm)
	if err != nil {
		return nil, err
	}
	if secret != "" {
		// The time is signed too, so that a recorded request cannot be played again later.
		stamp := strconv.FormatInt(now.Unix(), 10)
		mac := hmac.New(sha256.New, []byte(secret))
		mac.Write([]byte(stamp + "."))
		mac.Write(r.Body)
		r.Header.Set("X-Steinwatch-Timestamp", stamp)
		r.Header.Set("X-Steinwatch-Signature", "sha256="+hex.EncodeToString(mac.Sum(nil)))
	}
	return []post.Request{r}, nil
}
