await import("./build.js");
const { startDemo } = await import("../demo/server.js");

try {
  const { url } = await startDemo(Number(process.env.PORT ?? 3000));
  console.log(`The demo is at ${url}`);
} catch (error) {
  console.error(`${error.message}\nChoose another port with PORT, such as: PORT=3001 npm start`);
  process.exitCode = 1;
}
