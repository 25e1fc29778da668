// The JSON that the server sends. docs/fleet-page.md explains the keys.

type Level = "ok" | "idle" | "warning" | "critical";
type Place = [latitude: number, longitude: number];
type Values = (number | null)[];

interface Marker {
  url: string;
  name: string;
  level: Level;
  trail: Place[];
  estimate?: Place;
}

interface Quantity {
  name: string;
  label: string;
  unit: string;
}

interface Stamp {
  dive: number;
  time: number | null;
}

interface Profile extends Stamp {
  levels: number[];
  values: Values;
}

interface Column extends Stamp {
  time: number;
  values: Values;
}

interface Sensor extends Quantity {
  profiles: Profile[];
  has_latest: boolean;
  is_minor: boolean;
  section: Column[];
}

interface Trend extends Quantity {
  values: Values;
}

interface Trends {
  dives: number[];
  times: number[];
  trends: Trend[];
}

interface Series extends Quantity {
  along: Quantity;
  steps: number[];
  values: Values;
}

interface Curve extends Stamp {
  points: [salinity: number, temperature: number, pressure: number][];
}

interface TsDiagram {
  salinity_range: [number, number];
  temperature_range: [number, number];
  earlier: Curve[];
  latest: Curve | null;
  isopycnals: { sigma0_kg_m3: number; points: [salinity: number, temperature: number][] }[];
}

interface CurrentVector {
  dive: number;
  place: Place;
  east_m_s: number;
  north_m_s: number;
}

interface Waves extends Trends {
  latest: Stamp;
  series: Series[];
}

interface Plots extends Trends {
  track: Place[];
  estimates?: Place[];
  nearby_track?: Place[];
  waypoints: { index: number; place: Place }[];
  currents?: CurrentVector[];
  noun: string;
  level: Quantity;
  section_step: number;
  latest?: Stamp;
  sensors: Sensor[];
  depths?: Profile;
  ts?: TsDiagram;
  series?: Series[];
  waves?: Waves;
  notes: string[];
}

// What the scripts pass among themselves.

/** The address of a dive, from its number and its Unix time. */
type DiveLink = (dive: number, time: number) => string;

/** All that a figure needs to draw one plot. */
interface Drawing {
  quantity: Quantity;
  options: Omit<import("uplot").Options, "width">;
  data: import("uplot").AlignedData;
  /** The caption, for the point under the pointer or for none. */
  describe: (plot: import("uplot"), index: number | null) => string;
  /** What explains its colours. */
  key?: (string | Node)[];
  /** Where a click on a point leads. */
  link?: (index: number) => string;
  /** Whether it is drawn only when all are asked for. */
  isMinor?: boolean;
  /** Whether the latest dive has no value for it. */
  isLacking?: boolean;
}

/** From vendor/idiomorph, which changes an element only where it differs from another. */
declare const Idiomorph: {
  morph(old: Element, fresh: Node | Node[], options?: { morphStyle: "innerHTML" }): void;
};
