"""Laws in documents. `<<right@@wrong>>` marks a slip."""

import re

import pytest

from stepcheck.documents.checking import check
from stepcheck.settings import Limits, Settings

MOTION = "Let $W_t$ be a Brownian motion"
SLIPS = [
    r"Let $X \sim \mathrm{Exp}(\lambda)$. Then $$E[X^2] = \frac{<<2@@3>>}{\lambda^2}.$$",
    r"Let $X \sim \mathrm{Exp}(\theta)$. Then $$\mathbb{E}[X^2] = <<2@@3>>\theta^2.$$",
    r"For $X \sim N(\mu, \sigma)$, we find $$E[X^2] = \mu^2 <<+@@->> \sigma^2.$$",
    r"Let $X \sim N(\mu, \tau)$. Then $$E[X^2] = \mu^2 <<+@@->> \frac{1}{\tau}.$$",
    r"For $X \sim N(m, s^2)$ we get $$\mathbb{E}[e^{iuX}] = e^{ium <<-@@+>> s^2 u^2/2}.$$",
    r"Suppose $X$ is normal with mean $m$ and variance $v$. Then $$E[e^X] = e^{m <<+@@->> v/2}.$$",
    r"Let $X$ and $Y$ be independent random variables. Then"
    r" $$\mathrm{Var}(X - Y) = \mathrm{Var}(X) <<+@@->> \mathrm{Var}(Y).$$",
    r"By the product rule, $$p(x, y \mid z) = p(x \mid y, z)\, p(<<y \mid z@@z \mid y>>).$$",
    r"For events $A$ and $B$, $$P(A \cup B) = P(A) + P(B) <<-@@+>> P(A \cap B).$$",
    r"Let $X_1, \dots, X_n \sim N(\mu, \sigma^2)$ be i.i.d. Then"
    r" $$\mathrm{Var}\left(\frac{1}{n}\sum_{i=1}^n X_i\right) = \frac{\sigma^2}{<<n@@n^2>>}.$$",
    MOTION + r". Then $$\int_0^t W_s\,dW_s = \frac{1}{2}W_t^2 <<-@@+>> \frac{t}{2}.$$",
    MOTION + r" and $dr_t = a(b - r_t)dt + \sigma dW_t$. It follows that"
    r" $$\mathrm{Var}(r_t) = \frac{\sigma^2}{<<2a@@a>>}\left(1 - e^{-2at}\right).$$",
    MOTION + r" and $dS_t = \mu S_t\,dt + \sigma S_t\,dW_t$. By Itô's lemma,"
    r" $$d\ln S_t = <<(\mu - \sigma^2/2)@@\mu>>\,dt + \sigma\,dW_t.$$",
]
OPEN = [
    r"Since $Y$ is a function of $X$, the entropy is $$H(X,Y) = H(X) + H(Y|X) = H(X).$$",
    r"Let $X \sim \mathrm{Exp}(1)$. Next, $X$ has density $2x$, so $$E[X] = \int_0^1 2x^2 dx.$$",
    r"The random $X$ and $Y$ have nothing to do with each other, so"
    r" $$\mathrm{Var}(X + Y) = \mathrm{Var}(X) + \mathrm{Var}(Y).$$",
    r"The model is a Markov chain, so $$p(x, y, z) = p(x) p(y \mid x) p(z \mid y).$$",
    r"Let $Z$ be standard normal, and let $u$ be uniform on $(0,1)$. Then $E[u Z^2] = u$.",
]


def last_record(folder, text):
    (path := folder / "note.md").write_text(text + "\n", encoding="utf-8")
    return check([path], Settings(limits=Limits(timeout=60)), jobs=1).records[-1]


@pytest.mark.parametrize("text", SLIPS)
def test_a_line_is_confirmed_and_its_slip_caught(tmp_path, text):
    right, wrong = (re.sub(r"<<(.*?)@@(.*?)>>", rf"\{side}", text) for side in (1, 2))
    assert last_record(tmp_path, right).verdict.accepted
    assert last_record(tmp_path, wrong).failed


@pytest.mark.parametrize("text", OPEN)
def test_what_rests_on_unsaid_facts_is_neither_confirmed_nor_an_alarm(tmp_path, text):
    record = last_record(tmp_path, text)
    assert not record.failed
    assert not record.verdict.accepted
