// The JSON that the server sends. docs/fleet-page.md explains the keys.

type Level = "ok" | "idle" | "warning" | "critical";
type Place = [latitude: number, longitude: number];
type Values = (number | null)[];

interface Marker {
  url: string;
  name: string;
  level: Level;
  trail: Place[];
}

interface Quantity {
  name: string;
  label: string;
  unit: string;
}

interface Profile {
  dive: number;
  time: number | null;
  levels: number[];
  values: Values;
}

interface Column {
  dive: number;
  time: number;
  values: Values;
}

interface Sensor extends Quantity {
  profiles: Profile[];
  section: Column[];
}

interface Trend extends Quantity {
  values: Values;
}

interface Plots {
  track: Place[];
  estimates?: Place[];
  waypoints: { index: number; place: Place }[];
  noun: string;
  level: Quantity;
  section_step: number;
  sensors: Sensor[];
  depths?: Profile;
  dives: number[];
  times: number[];
  trends: Trend[];
  notes: string[];
}
