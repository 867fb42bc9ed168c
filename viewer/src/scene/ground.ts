import { Mesh, PlaneGeometry, ShaderMaterial, type Vector3 } from "three";

const vertexShader = `
  varying vec2 place;
  varying vec2 fromCentre;
  void main() {
    fromCentre = position.xy;
    place = (modelMatrix * vec4(position, 1.0)).xy;
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
  }`;

const fragmentShader = `
  uniform float cell;
  varying vec2 place;
  varying vec2 fromCentre;
  float lines(float spacing) {
    vec2 cells = place / spacing;
    vec2 perPixel = fwidth(cells);
    vec2 pixels = abs(fract(cells - 0.5) - 0.5) / perPixel;
    float crowding = smoothstep(0.06, 0.25, max(perPixel.x, perPixel.y));
    return (1.0 - min(min(pixels.x, pixels.y), 1.0)) * (1.0 - crowding);
  }
  void main() {
    float fade = 1.0 - smoothstep(0.1, 1.0, length(fromCentre));
    gl_FragColor = vec4(0.55, 0.66, 0.84, fade * max(0.11 * lines(cell), 0.2 * lines(10.0 * cell)));
  }`;

/** An endless grid, whose cells are the power of ten that suits the zoom. */
export class Ground extends Mesh<PlaneGeometry, ShaderMaterial> {
  constructor(height: number) {
    const uniforms = { cell: { value: 1 } };
    const style = { vertexShader, fragmentShader, uniforms, transparent: true, depthWrite: false };
    super(new PlaneGeometry(2, 2), new ShaderMaterial(style));
    this.position.z = height;
    this.renderOrder = -2;
  }

  /** `span` is the height of the view at its target. Returns the cell's size. */
  follow(target: Vector3, span: number): number {
    this.position.set(target.x, target.y, this.position.z);
    this.scale.setScalar(2 * span);
    return (this.material.uniforms.cell.value = 10 ** Math.round(Math.log10(span / 18)));
  }
}
