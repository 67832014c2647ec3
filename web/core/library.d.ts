// scripts/bundle.ts makes this module from lib/.
declare module "asm:library" {
  const files: Readonly<Record<string, string>>;
  export default files;
}
