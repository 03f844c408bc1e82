//! LAS files, built and taken apart by the specification's tables, with no code of the library's.

/// The size of a record in each point format.
pub const SIZES: [usize; 11] = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];

/// A variable-length record: who defined it, its number, and its data.
pub type Record = (&'static str, u16, Vec<u8>);

#[derive(Clone)]
pub struct Survey {
    pub minor: u8,
    pub format: u8,
    pub scale: f64,
    pub offset: [f64; 3],
    pub records: Vec<Record>,
    pub late_records: Vec<Record>,
    pub points: Vec<Vec<u8>>,
}

pub fn number(bytes: &[u8], at: usize, size: usize) -> usize {
    let digits = bytes[at..at + size].iter().rev();
    digits.fold(0, |sum, &digit| sum * 256 + usize::from(digit))
}

pub fn steps(point: &[u8]) -> [i32; 3] {
    [0, 4, 8].map(|at| number(point, at, 4) as i32)
}

/// The records of an uncompressed file.
pub fn points_of(file: &[u8]) -> Vec<&[u8]> {
    let count = match file[25] {
        4 => number(file, 247, 8),
        _ => number(file, 107, 4),
    };
    let points = file[number(file, 96, 4)..].chunks(number(file, 105, 2));
    points.take(count).collect()
}

impl Survey {
    /// Points on a centimetre lattice in a cube of ten metres. Every other bit is random, and there are three extra bytes.
    pub fn random(format: u8, count: usize, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let point = |_| {
            let mut point = vec![0; SIZES[usize::from(format)] + 3];
            random.fill(&mut point);
            for axis in point[..12].chunks_mut(4) {
                axis.copy_from_slice(&random.i32(0..1000).to_le_bytes());
            }
            point
        };
        let mut height = vec![0; 192];
        (height[2], height[3]) = (4, 8);
        height[4..10].copy_from_slice(b"height");
        height[112..120].copy_from_slice(&0.5_f64.to_le_bytes());
        Self {
            minor: [2, 2, 2, 2, 3, 3]
                .get(usize::from(format))
                .map_or(4, |&minor| minor),
            format,
            scale: 0.01,
            offset: [512_000.0, 5_412_000.0, 0.0],
            records: vec![
                ("LASF_Projection", 2112, b"PROJCS[\"here\"]\0".into()),
                ("LASF_Spec", 4, height),
            ],
            late_records: Vec::from_iter((format > 5).then(|| ("a survey", 7, vec![9; 70_000]))),
            points: (0..count).map(point).collect(),
        }
    }

    /// The same with only some of its points.
    pub fn only(&self, is_kept: impl Fn(&[u8]) -> bool) -> Self {
        let mut kept = self.clone();
        kept.points.retain(|point| is_kept(point));
        kept
    }

    /// With a header that is true of it.
    pub fn bytes(&self) -> Vec<u8> {
        let record = |(owner, id, data): &Record, length_size: usize| {
            let mut bytes = vec![0; 52 + length_size];
            bytes[2..][..owner.len()].copy_from_slice(owner.as_bytes());
            bytes[18..20].copy_from_slice(&id.to_le_bytes());
            bytes[20..][..length_size]
                .copy_from_slice(&(data.len() as u64).to_le_bytes()[..length_size]);
            [&bytes[..], data].concat()
        };
        let early = Vec::from_iter(self.records.iter().flat_map(|own| record(own, 2)));
        let late = Vec::from_iter(self.late_records.iter().flat_map(|own| record(own, 8)));
        let (size, points) = (
            [227, 227, 227, 235, 375][usize::from(self.minor)],
            self.points.concat(),
        );

        let mut header = vec![0; 375];
        let mut put = |at: usize, length: usize, value: u64| {
            header[at..][..length].copy_from_slice(&value.to_le_bytes()[..length]);
        };
        put(0, 4, u32::from_le_bytes(*b"LASF").into());
        put(24, 2, 1 + 256 * u64::from(self.minor));
        put(94, 2, size as u64);
        put(96, 4, (size + early.len()) as u64);
        put(100, 4, self.records.len() as u64);
        put(104, 1, self.format.into());
        put(105, 2, SIZES[usize::from(self.format)] as u64 + 3);
        for place in 0..16 {
            let bits = if self.format > 5 { 15 } else { 7 };
            let counts = |point: &&Vec<u8>| place == 0 || usize::from(point[14] & bits) == place;
            let count = self.points.iter().filter(counts).count() as u64;
            put(247 + 8 * place, 8, count);
            if place < 6 && self.format < 6 {
                put(107 + 4 * place, 4, count);
            }
        }
        for axis in 0..3 {
            put(131 + 8 * axis, 8, self.scale.to_bits());
            put(155 + 8 * axis, 8, self.offset[axis].to_bits());
            let all = || self.points.iter().map(|point| steps(point)[axis]);
            for (at, end) in [(179, all().max()), (187, all().min())] {
                let decimal =
                    |end| format!("{:.3}", f64::from(end) * self.scale + self.offset[axis]);
                let end: f64 = end.map_or(0.0, |end| decimal(end).parse().unwrap());
                put(at + 16 * axis, 8, end.to_bits());
            }
        }
        if !late.is_empty() {
            put(235, 8, (size + early.len() + points.len()) as u64);
            put(243, 4, self.late_records.len() as u64);
        }
        [&header[..size], &early, &points, &late].concat()
    }
}
