"""Cards that fail, that are slow to compile, or that are several: see tests/vulkan/layer.h."""

import re
import subprocess

import pytest

from c_header import ROOT
from support import run
from vulkan_tools import SEMAPHORES, VALIDATION, cards

SEE_LOSS = (
    "vkCreateDevice vkQueueSubmit vkQueueWaitIdle vkWaitSemaphores vkGetSemaphoreCounterValue"
)
ALLOCATE = """
    vkAllocateCommandBuffers vkAllocateDescriptorSets vkAllocateMemory vkBeginCommandBuffer
    vkBindBufferMemory vkBindImageMemory vkCreateBuffer vkCreateCommandPool
    vkCreateComputePipelines vkCreateDescriptorPool vkCreateDescriptorSetLayout vkCreateDevice
    vkCreateImage vkCreateImageView vkCreatePipelineLayout vkCreateSemaphore vkCreateShaderModule
    vkEndCommandBuffer vkGetMemoryFdKHR vkGetSemaphoreFdKHR vkMapMemory vkQueueSubmit
    vkQueueWaitIdle
"""
FAULTS = [(call, "lost") for call in SEE_LOSS.split()]
FAULTS += [(call, "memory") for call in ALLOCATE.split()]
COMMON_FAULTS = [("vkQueueSubmit", "lost"), ("vkQueueWaitIdle", "lost")]
COMMON_FAULTS += [("vkAllocateMemory", "memory")]
HAND_OVERS = {"waiting": {}, "semaphores": SEMAPHORES}


@pytest.mark.parametrize("fault", FAULTS, ids="-".join)
def test_the_cpu_finishes_a_shared_frame(guest, fault):
    run(guest / "hardware", "fail", "draw", *fault, "auto", **cards("d"), **SEMAPHORES)


@pytest.mark.parametrize("fault", COMMON_FAULTS, ids="-".join)
@pytest.mark.parametrize("work", ["draw", "query"])
def test_the_cpu_finishes_without_semaphores_or_opengl(guest, fault, work):
    run(guest / "hardware", "fail", work, *fault, "auto", **cards("d"))


@pytest.mark.parametrize("fault", COMMON_FAULTS, ids="-".join)
def test_a_gpu_that_was_asked_for_reports_its_failure(guest, fault):
    run(guest / "hardware", "fail", "draw", *fault, "gpu", **cards("d"), **SEMAPHORES)


@pytest.mark.parametrize("hand_over", HAND_OVERS)
def test_the_cpu_draws_while_a_shader_is_compiled(guest, hand_over):
    assert run(guest / "hardware", "compiler", **cards("d"), **HAND_OVERS[hand_over]) == ""


@pytest.mark.parametrize("hand_over", HAND_OVERS)
def test_a_frame_of_many_bands_waits_once(guest, hand_over):
    assert run(guest / "hardware", "waits", **cards("d"), **HAND_OVERS[hand_over]) == ""


@pytest.mark.parametrize(
    ("command", "variables"),
    [("opengl gpu shared", {}), ("opengl gpu copy", {}), ("hardware frames", SEMAPHORES)],
)
def test_validation_with_synchronisation(guest, command, variables):
    program, *arguments = command.split()
    variables = cards("d") | VALIDATION | variables | {"VK_LOADER_DEBUG": "layer"}
    output = run(guest / program, *arguments, **variables).replace('"', "")
    assert "Inserted device layer VK_LAYER_KHRONOS_validation" in output
    assert re.findall(r".*(?:Validation (?:Error|Warning)|VUID|SYNC-).*", output) == []


@pytest.mark.parametrize(
    ("letters", "wanted", "link"),
    [
        ("sD", [], "Test card B, copied"),  # As under VNC, where OpenGL is software.
        ("iD", [], "Test card B, copied"),  # A laptop, whose screen is on the lesser GPU.
        ("Dd", [], "Test card B, shared"),
        ("iD", ["card a"], "Test card A, shared"),
        ("xI", [], "Test card B, copied"),
    ],
)
def test_the_adapter_of_a_link(guest, letters, wanted, link):
    assert run(guest / "hardware", "link", *wanted, **cards(letters)).strip() == link


def taken(prefix, letters, *arguments, **variables):
    command = [prefix / "bin/lrvis", "doctor", *arguments]
    # Its checks take seconds, and come after the choice.
    with subprocess.Popen(
        command, env=cards(letters) | variables, stdout=subprocess.PIPE, text=True
    ) as doctor:
        line = next(line for line in doctor.stdout if line.startswith("Taken: "))
        doctor.kill()
    return line


@pytest.mark.parametrize(
    ("letters", "arguments", "variables", "choice"),
    [
        ("s", [], {}, "CPU (there is no hardware GPU)"),
        ("sid", [], {}, "0: Test card C"),
        ("sid", ["--adapter=1"], {}, "1: Test card B"),
        ("sid", ["--adapter=LLVMpipe"], {"LRVIS_ADAPTER": "0"}, "2: llvmpipe"),
        ("sid", [], {"LRVIS_ADAPTER": "card b"}, "1: Test card B"),
        ("xi", [], {}, "1: Test card B (it is the next best; cannot open Test card A"),
        ("x", [], {}, "CPU (cannot open Test card A"),
        ("ddi", [], {"OMPI_COMM_WORLD_LOCAL_RANK": "1"}, "1: Test card B"),
        ("ddi", [], {"SLURM_LOCALID": "2"}, "0: Test card A"),
    ],
)
def test_the_choice_of_adapter(prefix, letters, arguments, variables, choice):
    assert taken(prefix, letters, *arguments, **variables).startswith(f"Taken: {choice}")


def test_the_doctor_tells_a_sound_card_from_one_that_computes_nothing(prefix, tmp_path):
    report = run(prefix / "bin/lrvis", "doctor", **cards("d"))
    assert report.count("| ok |") == 5 and report.endswith("All is well.\n")
    with pytest.raises(AssertionError, match=r"(?s)gave 1.*\| volume .* WRONG"):
        run(prefix / "bin/lrvis", "doctor", **cards("d"), TEST_RECORD=tmp_path)


def test_an_unknown_adapter_is_an_error_that_lists_the_others(prefix):
    with pytest.raises(
        AssertionError, match='no adapter "Voodoo"; this machine has 0: Test card A'
    ):
        run(prefix / "bin/lrvis", "doctor", "--adapter=Voodoo", **cards("d"))


def test_compiled_shaders_are_kept_unless_they_are_damaged(prefix, tmp_path):
    def bytes_found():
        variables = cards("d") | {"LRVIS_CACHE": tmp_path / "cache", "LRVIS_LOG": "lrvis=info"}
        command = ["render", ROOT / "tests/data/corpus/lr_deg2.lr", "--size=8x8", "-o", "out.png"]
        log = run(prefix / "bin/lrvis", *command, cwd=tmp_path, **variables)
        return int(re.search(r"(\d+) bytes of compiled shaders", log)[1])

    assert bytes_found() == 0
    assert bytes_found() > 0
    (file,) = (tmp_path / "cache").iterdir()
    file.write_bytes(b"x" + file.read_bytes()[1:])
    assert bytes_found() == 0
