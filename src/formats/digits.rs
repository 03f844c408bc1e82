//! Digits, read and printed eight at a time. They are most of a text file.

/// A one in each byte.
const EACH: u64 = u64::MAX / 255;

const ZEROS: u64 = EACH * b'0' as u64;

/// The number that some bytes start with, and how many digits it has. All eight may be the start of a longer one.
#[inline(always)]
pub(super) fn parse(bytes: [u8; 8]) -> Option<(u32, usize)> {
    let digits = u64::from_le_bytes(bytes) ^ ZEROS;
    // A byte above 9 has its top bit set in one of these. A carry reaches only the bytes after it.
    let others = (digits | digits.wrapping_add(EACH * (0x80 - 10))) & (EACH * 0x80);
    let count = others.trailing_zeros() / 8;
    // The first digit is the lowest byte, so this puts zeros in front. Neighbours are then joined three times.
    let digits = digits.checked_shl(64 - 8 * count)?;
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours as u32 * 10_000 + (fours >> 32) as u32, count as usize))
}

/// The float that a text starts with, and its length.
#[inline(always)]
pub(super) fn parse_float(text: &[u8]) -> Option<(f64, usize)> {
    match text.first_chunk().and_then(short_decimal) {
        None => fast_float2::parse_partial(text).ok(),
        short => short,
    }
}

/// One with up to seven digits before its point and eight after, and then a blank. Its digits and their power of ten are
/// both exact as doubles, so their quotient is rounded rightly (Clinger, 1990).
#[inline(always)]
fn short_decimal(text: &[u8; 24]) -> Option<(f64, usize)> {
    const POWERS: [u32; 9] = [
        1,
        10,
        100,
        1000,
        10_000,
        100_000,
        1_000_000,
        10_000_000,
        100_000_000,
    ];
    let sign = usize::from(text[0] == b'-');
    let (whole, before) = parse(*text[sign..].first_chunk()?)?;
    let (fraction, after) = parse(*text[sign + before + 1..].first_chunk()?)?;
    let (length, power) = (sign + before + 1 + after, POWERS[after]);
    let size =
        (i64::from(whole) * i64::from(power) + i64::from(fraction)) as f64 / f64::from(power);
    let value = f64::from_bits(size.to_bits() | (sign as u64) << 63);
    (before < 8 && text[sign + before] == b'.' && text[length] <= b' ').then_some((value, length))
}

/// Writes a number as `Display` does, and returns its length. It may spoil the bytes after that.
#[inline(always)]
pub(super) fn print(number: u32, room: &mut [u8]) -> usize {
    if number >= 100_000_000 {
        let mut buffer = itoa::Buffer::new();
        let text = buffer.format(number).as_bytes();
        room[..text.len()].copy_from_slice(text);
        return text.len();
    }
    let digits = spread(number);
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    // A copy of a fixed size needs no call.
    room[..8].copy_from_slice(&((digits | ZEROS) >> (8 * zeros)).to_le_bytes());
    8 - zeros as usize
}

/// Appends a space and a double's shortest decimal, as `zmij` does. Most that were read from text have up to seven digits
/// before the point and eight after, and are quicker to print as two integers. No other decimal so short gives that double.
#[inline(always)]
pub(super) fn print_double(value: f64, text: &mut Vec<u8>) {
    const SCALE: i64 = 100_000_000;
    let size = value.abs();
    let steps = (size * SCALE as f64 + 0.5) as i64;
    // Smaller numbers get an exponent.
    if !(1e-4..1e7).contains(&size) || steps as f64 / SCALE as f64 != size {
        text.push(b' ');
        return text.extend_from_slice(zmij::Buffer::new().format(value).as_bytes());
    }
    let (start, fraction) = (text.len(), spread((steps % SCALE) as u32));
    // The longest there can be. Without a sign, the digits overwrite this one's.
    text.extend_from_slice(b" -0000000.00000000");
    let (room, sign) = (&mut text[start + 1..], usize::from(value < 0.0));
    let point = sign + print((steps / SCALE) as u32, &mut room[sign..]);
    room[point] = b'.';
    room[point + 1..][..8].copy_from_slice(&(fraction | ZEROS).to_le_bytes());
    text.truncate(start + point + 10 - (fraction | 1).leading_zeros() as usize / 8);
}

/// The eight digits of a number, one in each byte, with the first in the lowest.
#[inline(always)]
fn spread(number: u32) -> u64 {
    // Each part is halved three times. The products divide by 100 and by 10, exactly in this range.
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (pairs - 10 * tens) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_length_go_as_the_standard_library_has_them() {
        let mut random = fastrand::Rng::with_seed(1);
        let round = (0..10).flat_map(|power| [10u32.pow(power) - 1, 10u32.pow(power)]);
        let any = (0..100_000).map(|_| random.u32(..) >> random.u32(..32));
        for (number, after) in round.chain(any).zip((0..=255u8).cycle()) {
            let mut room = [0; 10];
            let length = print(number, &mut room);
            let mut text = room[..length].to_vec();
            assert_eq!(text, number.to_string().as_bytes());
            text.resize(8.max(text.len()), after);
            let count = text[..8]
                .iter()
                .take_while(|byte| byte.is_ascii_digit())
                .count();
            let value = str::from_utf8(&text[..count]).unwrap().parse().unwrap();
            assert_eq!(parse(*text.first_chunk().unwrap()), Some((value, count)));
            text[0] = after;
            assert_eq!(
                parse(*text.first_chunk().unwrap()).is_some(),
                after.is_ascii_digit()
            );
        }
    }

    #[test]
    fn floats_are_read_and_printed_as_by_the_general_methods() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..100_000 {
            let [whole, fraction] = [(); 2]
                .map(|()| String::from_iter((0..random.usize(1..11)).map(|_| random.digit(10))));
            let [sign, end] = [["", "-", "+"], ["", "", "e-3"]].map(|all| all[random.usize(..3)]);
            let number = format!("{sign}{whole}.{fraction}{end}");
            let (value, length) = parse_float(format!("{number:40}").as_bytes()).unwrap();
            assert_eq!(
                (value.to_bits(), length),
                (number.parse::<f64>().unwrap().to_bits(), number.len())
            );
            let mut text = b"v".to_vec();
            print_double(value, &mut text);
            let wanted = format!("v {}", zmij::Buffer::new().format(value));
            assert_eq!(text, wanted.as_bytes());
        }
    }
}
