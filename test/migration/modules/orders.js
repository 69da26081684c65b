export default ({ db }) => ({ db });
