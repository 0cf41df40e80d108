//! Decimal numbers as programs and people spell them.
//!
//! They go through the JSON parser, which the library has anyway. That of `str::parse` would add 15 kB to it.

/// A finite number that may have a sign, a fraction and an exponent.
pub(super) fn parse(spelled: &[u8]) -> Option<f64> {
    let of_json = |json: &[u8]| serde_json::from_slice(json).ok();
    of_json(spelled).or_else(|| of_json(&as_json(spelled)?))
}

/// Respells what JSON forbids: `+1`, `01`, `.5` and `5.`.
fn as_json(spelled: &[u8]) -> Option<Vec<u8>> {
    let (sign, unsigned) = match spelled {
        [b'-', rest @ ..] => ("-", rest),
        [b'+', rest @ ..] | rest => ("", rest),
    };
    let (integer, rest) = split_digits(unsigned);
    let (fraction, exponent) = rest.strip_prefix(b".").map_or((&[][..], rest), split_digits);
    if integer.is_empty() && fraction.is_empty() {
        return None;
    }
    let integer = integer.iter().position(|&digit| digit != b'0').map_or(&b"0"[..], |first| &integer[first..]);
    Some([sign.as_bytes(), integer, b".", fraction, b"0", exponent].concat())
}

fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

/// The number, if it is whole and fits.
pub(super) fn whole(number: f64) -> Option<i32> {
    Some(number as i32).filter(|&whole| f64::from(whole) == number)
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_the_standard_parser() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..20_000 {
            let spelled: String =
                (0..rng.usize(..9)).map(|_| char::from(b"000123459..+-eE"[rng.usize(..15)])).collect();
            let expected = spelled.parse().ok().filter(|number: &f64| number.is_finite());
            assert_eq!(super::parse(spelled.as_bytes()), expected, "{spelled}");
        }
    }
}
