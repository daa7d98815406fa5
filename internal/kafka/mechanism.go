package kafka

import (
	"errors"
	"fmt"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"

	"github.com/steinwatch/steinwatch/config"
)

func newMechanism(cfg *config.SASL) (sasl.Mechanism, error) {
	switch {
	case cfg == nil:
		return nil, nil
	case cfg.Mechanism == "oauthbearer":
		return &bearer{issue: oauthIssuer(cfg.OAuth), extensions: cfg.OAuth.Extensions}, nil
	case cfg.Mechanism == "aws-msk-iam":
		return &bearer{issue: mskIssuer(cfg.Region)}, nil
	}
	return passwordMechanism(cfg)
}

func passwordMechanism(cfg *config.SASL) (sasl.Mechanism, error) {
	password, err := cfg.Password.Read()
	if err != nil {
		return nil, fmt.Errorf("kafka.sasl.password: %w", err)
	}
	if cfg.Mechanism == "plain" {
		return plain.Mechanism{Username: cfg.Username, Password: password}, nil
	}
	hash := scram.SHA256
	if cfg.Mechanism == "scram-sha-512" {
		hash = scram.SHA512
	}
	login, err := scram.Mechanism(hash, cfg.Username, password)
	if err != nil { // which quotes the password
		return nil, errors.New("kafka.sasl: the username or password has a character that SCRAM forbids")
	}
	return login, nil
}
