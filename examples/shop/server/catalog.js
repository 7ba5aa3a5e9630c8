const TEAS = [
  ["sencha", "Sencha", "green", 890, "Grassy, with a sweet finish", "Grasig, mit süßem Abgang"],
  ["assam", "Assam", "black", 740, "Malty and strong", "Malzig und kräftig"],
  ["oolong", "Oolong", "amber", 1250, "Roasted, with stone fruit", "Geröstet, mit Steinobst"],
  ["rooibos", "Rooibos", "red", 590, "Vanilla, and no caffeine", "Vanille, ohne Koffein"],
  ["darjeeling", "Darjeeling", "amber", 1420, "Light and floral", "Leicht und blumig"],
  ["matcha", "Matcha", "green", 2100, "Stone-ground and creamy", "Steingemahlen und cremig"],
];

const DEGREES = { green: 75, amber: 90, black: 100, red: 100 };

export function search(query, language) {
  const teas = TEAS.map(([id, name, colour, cents, english, german]) => {
    const note = language === "de" ? german : english;
    return { id, name, colour, cents, note, degrees: DEGREES[colour] };
  });
  const wanted = query.trim().toLowerCase();
  return teas.filter(({ name, note }) => `${name} ${note}`.toLowerCase().includes(wanted));
}

/** `counts` has the quantity of each id. */
export function basketOf(counts) {
  const lines = search("")
    .map(({ id, name, cents }) => ({ id, name, cents, count: Math.trunc(counts.get(id)) }))
    .filter(({ count }) => count > 0)
    .map((line) => ({ ...line, cents: line.cents * line.count }));
  const sum = (key) => lines.reduce((total, line) => total + line[key], 0);
  return { lines, count: sum("count"), cents: sum("cents") };
}
