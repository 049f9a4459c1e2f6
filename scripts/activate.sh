# Source this in the checkout after `make`: it gives `tsr`, and the built nodes if there are any.
. .venv/bin/activate
if [ -z "${ROS_DISTRO:-}" ] && [ -d .venv/share/ament_index ]; then
    export AMENT_PREFIX_PATH="$VIRTUAL_ENV" CMAKE_PREFIX_PATH="$VIRTUAL_ENV"
fi
if [ -f build/install/local_setup.sh ]; then
    . build/install/local_setup.sh
fi
# colcon links file by file, so a new module would be missing until the next build.
export PYTHONPATH="$PWD${PYTHONPATH:+:$PYTHONPATH}"
