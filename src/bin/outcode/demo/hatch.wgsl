// Hatches a cap, as a drawing does. Neighbouring bodies lean their lines opposite ways.

// In pixels, along a row.
const SPACING = 8.0;

fn shade(cap: Cap) -> vec4<f32> {
    let lean = select(1.0, -1.0, cap.instance % 2u == 0u);
    let from_line = SPACING * abs(fract((cap.pixel.x + lean * cap.pixel.y) / SPACING) - 0.5);
    let light = 0.85 + 0.15 * dot(abs(cap.normal), vec3(0.0, 0.5, 1.0));
    let paper = light * mix(cap.colour.rgb, vec3(1.0), 0.45);
    return vec4(mix(0.6 * cap.colour.rgb, paper, smoothstep(0.4, 1.2, from_line)), 1.0);
}
